package request

import (
	"cmp"
	"encoding/hex"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/store"
)

// stallTimeout is how long an upload or a download may stand still. Either may take any time in all.
const stallTimeout = time.Minute

type paced struct {
	io.Reader
	extend func(time.Time) error
}

func (p paced) Read(b []byte) (int, error) {
	_ = p.extend(time.Now().Add(stallTimeout)) // A connection that is gone fails the transfer.
	n, err := p.Reader.Read(b)
	if err != nil && !errors.Is(err, io.EOF) {
		err = endedEarly(err)
	}
	return n, err
}

func endedEarly(err error) error {
	return fault.New(fault.Invalid, "The body ended early.").Because(err)
}

// complete makes an error of a body that ends before its announced length.
type complete struct {
	io.Reader
	left int
}

func (c *complete) Read(b []byte) (int, error) {
	n, err := c.Reader.Read(b)
	if c.left -= n; errors.Is(err, io.EOF) && c.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// Upload is a dump sent as the body, or as the file of a multipart form. It has not been read yet.
func Upload(c *fiber.Ctx) (backup.Upload, error) {
	length := c.Request().Header.ContentLength()
	var body io.Reader = &complete{cmp.Or[io.Reader](c.Context().RequestBodyStream(), http.NoBody), length}
	upload := backup.Upload{Body: paced{body, c.Context().Conn().SetReadDeadline}, Bytes: int64(length), Collection: c.Query("collection")}
	kind, params, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType))
	if kind != fiber.MIMEMultipartForm {
		return upload, nil
	}
	const maxFields = 10
	form := multipart.NewReader(upload.Body, params["boundary"])
	for range maxFields {
		part, err := form.NextPart()
		if err != nil {
			break
		}
		if part.FileName() != "" {
			upload.Body = paced{part, c.Context().Conn().SetReadDeadline}
			return upload, nil
		}
		if value, _ := io.ReadAll(io.LimitReader(part, 1000)); part.FormName() == "collection" {
			upload.Collection = strings.TrimSpace(string(value))
		}
	}
	return upload, fault.Field("dump", "The form holds no file.")
}

// Attach makes the answer a download of that name.
func Attach(c *fiber.Ctx, name, contentType string) {
	c.Set(fiber.HeaderContentType, contentType)
	c.Set(fiber.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// SendBackup streams a backup's file, and closes it.
func SendBackup(c *fiber.Ctx, b store.Backup, file *os.File) error {
	Attach(c, b.DatabaseName+b.CreatedAt.UTC().Format("-20060102-150405")+b.Engine.Descriptor().BackupSuffix+".gz", "application/gzip")
	c.Set("X-Checksum-Sha256", hex.EncodeToString(b.SHA256))
	return c.SendStream(struct {
		paced
		io.Closer
	}{paced{file, c.Context().Conn().SetWriteDeadline}, file}, int(b.SizeBytes))
}
