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
	maxDrainBytes    = 32 << 20
)

var (
	uploadPath   = regexp.MustCompile(`^/(api/v1/(db|database)/databases|dashboard/database)/[^/]+/imports/?$`)
	documentPath = regexp.MustCompile(`^/api/v1/(db|database)/databases/[^/]+/collections/`)
)

// limitBody reads the body, up to its limit, before any handler can. It refuses a compressed
// body, which Fiber would inflate past that limit.
func limitBody(c *fiber.Ctx) error {
	stream := c.Context().RequestBodyStream()
	if stream == nil {
		return c.Next()
	}
	if sendsTo(c, uploadPath) {
		return passUpload(c, stream)
	}

	limit := maxBodyBytes
	if sendsTo(c, documentPath) {
		limit = maxDocumentBytes
	}
	if err := bufferBody(c, stream, limit); err != nil {
		return err
	}
	encoding := c.Get(fiber.HeaderContentEncoding)
	if encoding != "" && !strings.EqualFold(encoding, "identity") {
		return fault.New(fault.Unsupported, "Send the body without a Content-Encoding.")
	}
	return c.Next()
}

func sendsTo(c *fiber.Ctx, path *regexp.Regexp) bool {
	return c.Method() != fiber.MethodGet && path.MatchString(c.Path())
}

// passUpload leaves the body to its handler, which knows whose it is and so how large it may be.
// The handler may leave some of it unread, so the connection cannot serve another request.
func passUpload(c *fiber.Ctx, stream io.Reader) error {
	err := c.Next()
	c.Context().SetConnectionClose()
	if err != nil && c.Request().Header.ContentLength() > 0 {
		drain(stream)
	}
	return err
}

func bufferBody(c *fiber.Ctx, stream io.Reader, limit int) error {
	body, err := io.ReadAll(io.LimitReader(stream, int64(limit)+1))
	if err != nil {
		c.Context().SetConnectionClose()
		return fault.New(fault.Invalid, "The body ended early.")
	}
	if len(body) > limit {
		drain(stream)
		c.Context().SetConnectionClose()
		return fault.New(fault.TooLarge, "The body is larger than the limit of %d KiB.", limit>>10)
	}
	c.Request().SetBodyRaw(body)
	return nil
}

// drain discards the rest of a refused body. A client that is still sending when the connection
// closes never reads the refusal.
func drain(stream io.Reader) {
	_, _ = io.CopyN(io.Discard, stream, maxDrainBytes)
}
