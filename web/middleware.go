package web

import (
	"context"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/metrics"
	"github.com/cubbydb/cubby/web/request"
)

const (
	maxHeaderBytes = 32 << 10
	maxBodyBytes   = 64 << 10
	// A client that is still sending when the connection closes never reads the refusal.
	maxDrainBytes  = 32 << 20
	requestTimeout = 20 * time.Second

	contentSecurityPolicy = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"
)

// frame gives each request its id, its deadline, its safety headers, its count and its line in the log.
func frame(counts *metrics.Service, log *slog.Logger) fiber.Handler {
	return func(c *fiber.Ctx) error {
		started := time.Now()
		requestID := id.New().String()
		c.Set(fiber.HeaderXRequestID, requestID)
		ctx, cancel := context.WithTimeout(context.WithValue(context.Background(), requestIDKey{}, requestID), requestTimeout)
		defer cancel()
		c.SetUserContext(ctx)

		c.Set(fiber.HeaderCacheControl, "no-store")
		c.Set(fiber.HeaderContentSecurityPolicy, contentSecurityPolicy)
		c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
		c.Set(fiber.HeaderReferrerPolicy, "same-origin")

		if err := c.Next(); err != nil {
			counts.CountRequest(c.Route().Path, request.Status(asFault(err)), time.Since(started))
			return err
		}
		counts.CountRequest(c.Route().Path, c.Response().StatusCode(), time.Since(started))
		if log.Enabled(ctx, slog.LevelDebug) {
			log.DebugContext(ctx, "request", append(requestAttrs(c, c.Response().StatusCode()), "took", time.Since(started))...)
		}
		return nil
	}
}

// requestAttrs leaves the query out: the set-up link carries its token there.
func requestAttrs(c *fiber.Ctx, status int) []any {
	return []any{"method", c.Method(), "path", c.Path(), "status", status, "address", request.Address(c)}
}

// limitBody reads the body before any handler can, and never inflates one.
func limitBody(c *fiber.Ctx) error {
	stream := c.Context().RequestBodyStream()
	if stream == nil {
		return c.Next()
	}
	body, err := io.ReadAll(io.LimitReader(stream, maxBodyBytes+1))
	if err != nil {
		c.Context().SetConnectionClose()
		return fault.New(fault.Invalid, "The body ended early.")
	}
	if len(body) > maxBodyBytes {
		_, _ = io.CopyN(io.Discard, stream, maxDrainBytes)
		c.Context().SetConnectionClose()
		return fault.New(fault.TooLarge, "The body is larger than the limit of %d KiB.", maxBodyBytes>>10)
	}
	c.Request().SetBodyRaw(body)
	if encoding := c.Get(fiber.HeaderContentEncoding); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return fault.New(fault.Unsupported, "Send the body without a Content-Encoding.")
	}
	return c.Next()
}
