package web

import (
	"context"
	"log/slog"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app/metrics"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/web/request"
)

const (
	maxHeaderBytes = 32 << 10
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
