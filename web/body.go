package web

import (
	"io"
	"regexp"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
)

const (
	maxBodyBytes     = 64 << 10
	maxDocumentBytes = 1 << 20
	// A client that is still sending when the connection closes never reads the refusal.
	maxDrainBytes = 32 << 20
)

var (
	// An upload's own handler reads it, once it knows whose it is and so how large it may be.
	uploadPath   = regexp.MustCompile(`^/(api/v1/(db|database)/databases|dashboard/database)/[^/]+/imports/?$`)
	documentPath = regexp.MustCompile(`^/api/v1/(db|database)/databases/[^/]+/collections/`)
)

// limitBody reads the body before any handler can, and never inflates one.
func limitBody(c *fiber.Ctx) error {
	stream := c.Context().RequestBodyStream()
	if stream == nil {
		return c.Next()
	}
	hangUp := func() {
		_, _ = io.CopyN(io.Discard, stream, maxDrainBytes)
		c.Context().SetConnectionClose()
	}
	limit := maxBodyBytes
	switch hasBody := c.Method() != fiber.MethodGet; {
	case hasBody && uploadPath.MatchString(c.Path()):
		err := c.Next()
		if c.Context().SetConnectionClose(); err != nil && c.Request().Header.ContentLength() > 0 {
			hangUp()
		}
		return err
	case hasBody && documentPath.MatchString(c.Path()):
		limit = maxDocumentBytes
	}
	body, err := io.ReadAll(io.LimitReader(stream, int64(limit)+1))
	if err != nil {
		c.Context().SetConnectionClose()
		return fault.New(fault.Invalid, "The body ended early.")
	}
	if len(body) > limit {
		hangUp()
		return fault.New(fault.TooLarge, "The body is larger than the limit of %d KiB.", limit>>10)
	}
	c.Request().SetBodyRaw(body)
	if encoding := c.Get(fiber.HeaderContentEncoding); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return fault.New(fault.Unsupported, "Send the body without a Content-Encoding.")
	}
	return c.Next()
}
