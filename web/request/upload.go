package request

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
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
func Upload(c *fiber.Ctx) (backup.Upload, error) {
	stream := c.Context().RequestBodyStream()
	if stream == nil {
		stream = http.NoBody
	}
	length := c.Request().Header.ContentLength()
	upload := backup.Upload{
		Body:       incoming(c, &announcedBody{stream: stream, left: length}),
		Bytes:      int64(length),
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

// announcedBody fails if its stream ends before the length that the client announced.
type announcedBody struct {
	stream io.Reader
	left   int
}

func (a *announcedBody) Read(b []byte) (int, error) {
	n, err := a.stream.Read(b)
	a.left -= n
	if errors.Is(err, io.EOF) && a.left > 0 {
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}
