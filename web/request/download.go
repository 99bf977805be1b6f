package request

import (
	"encoding/hex"
	"io"
	"mime"
	"os"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/store"
)

const fileTimeLayout = "20060102-150405"

// Attach makes the answer a download of that name.
func Attach(c *fiber.Ctx, name, contentType string) {
	c.Set(fiber.HeaderContentType, contentType)
	c.Set(fiber.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// SendBackup streams a backup's file, and closes it.
func SendBackup(c *fiber.Ctx, b store.Backup, file *os.File) error {
	Attach(c, backupFileName(b), "application/gzip")
	c.Set("X-Checksum-Sha256", hex.EncodeToString(b.SHA256))
	body := download{
		transfer: transfer{source: file, setDeadline: c.Context().Conn().SetWriteDeadline},
		Closer:   file,
	}
	return c.SendStream(body, int(b.SizeBytes))
}

// download is a transfer that Fiber closes once it is sent.
type download struct {
	transfer
	io.Closer
}

func backupFileName(b store.Backup) string {
	made := b.CreatedAt.UTC().Format(fileTimeLayout)
	return b.DatabaseName + "-" + made + b.Engine.Descriptor().BackupSuffix + ".gz"
}
