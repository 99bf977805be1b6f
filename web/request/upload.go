package request

import (
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/data/backup"
)

// These bound what a multipart form may send ahead of its file.
const (
	maxFormParts      = 10
	maxFormValueBytes = 1000
)

// Upload is a dump sent as the body, or as the file of a multipart form. It has not been read yet.
// The route must be named TakesUpload.
func Upload(c *fiber.Ctx) (backup.Upload, error) {
	upload := backup.Upload{
		Body:       incoming(c, Body(c.Context())),
		Bytes:      int64(c.Request().Header.ContentLength()),
		Collection: c.Query("collection"),
	}

	mediaType, params, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType))
	if mediaType != fiber.MIMEMultipartForm {
		return upload, nil
	}
	return fileOfForm(c, upload, params["boundary"])
}

// fileOfForm narrows an upload to its form's first file. A collection field before the file wins
// over the query's.
func fileOfForm(c *fiber.Ctx, upload backup.Upload, boundary string) (backup.Upload, error) {
	form := multipart.NewReader(upload.Body, boundary)
	for range maxFormParts {
		part, err := form.NextPart()
		if err != nil {
			break
		}
		if part.FileName() != "" {
			upload.Body = incoming(c, part)
			return upload, nil
		}
		if part.FormName() == "collection" {
			value, _ := io.ReadAll(io.LimitReader(part, maxFormValueBytes)) // NextPart meets any error again.
			upload.Collection = strings.TrimSpace(string(value))
		}
	}
	return upload, fault.Field("dump", "The form holds no file.")
}

func incoming(c *fiber.Ctx, source io.Reader) transfer {
	return transfer{source: source, setDeadline: c.Context().Conn().SetReadDeadline}
}
