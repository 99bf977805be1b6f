package dashboard

import (
	"path"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/static"
)

func serveAsset(c *fiber.Ctx) error {
	content, ok := static.Lookup(c.Path())
	if !ok {
		return fault.Missing("File")
	}
	c.Set(fiber.HeaderCacheControl, "public, max-age=31536000, immutable")
	return c.Type(path.Ext(c.Path()), "utf-8").Send(content)
}
