package web

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app/metrics"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/web/request"
)

const (
	requestTimeout = 20 * time.Second
	// maxLoggedBytes bounds a request's method and its path in the log.
	maxLoggedBytes = 200

	contentSecurityPolicy = "default-src 'self'; base-uri 'none'; form-action 'self'; " +
		"frame-ancestors 'none'; object-src 'none'"
)

// frame gives each request an id, a deadline and the safety headers. Afterwards it counts the
// request, and logs it unless it failed: errorHandler logs those.
func frame(counts *metrics.Service, log *slog.Logger) fiber.Handler {
	return func(c *fiber.Ctx) error {
		started := time.Now()
		requestID := id.New().String()
		ctx, cancel := context.WithTimeout(withRequestID(context.Background(), requestID), requestTimeout)
		defer cancel()
		c.SetUserContext(ctx)
		c.Set(fiber.HeaderXRequestID, requestID)
		setSafetyHeaders(c)

		if err := c.Next(); err != nil {
			counts.CountRequest(c.Route().Path, request.Status(asFault(err)), time.Since(started))
			return err
		}
		status := c.Response().StatusCode()
		took := time.Since(started)
		counts.CountRequest(c.Route().Path, status, took)
		if log.Enabled(ctx, slog.LevelDebug) {
			log.DebugContext(ctx, "request", append(requestAttrs(c, status), "took", took)...)
		}
		return nil
	}
}

// recoverPanic makes a handler's panic a failure like any other. Fiber's own middleware would
// print the panic's value, past the logger.
func recoverPanic(log *slog.Logger) fiber.Handler {
	return func(c *fiber.Ctx) (err error) {
		defer func() {
			if value := recover(); value != nil {
				log.ErrorContext(c.UserContext(), "a request panicked", "panic", value, "stack", string(debug.Stack()))
				err = errors.New("the handler panicked")
			}
		}()
		return c.Next()
	}
}

func setSafetyHeaders(c *fiber.Ctx) {
	c.Set(fiber.HeaderCacheControl, "no-store")
	c.Set(fiber.HeaderContentSecurityPolicy, contentSecurityPolicy)
	c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
	c.Set(fiber.HeaderReferrerPolicy, "same-origin")
}

// requestAttrs describes a request for the log. It leaves the query out, because the set-up link
// carries its token there.
func requestAttrs(c *fiber.Ctx, status int) []any {
	return []any{"method", clipped(c.Method()), "path", loggedPath(c.Path()), "status", status, "address", request.Address(c)}
}

// loggedPath leaves out a collection's name and a document's id, which are the tenant's data.
func loggedPath(path string) string {
	const collections = "/collections/"
	if before, _, found := strings.Cut(path, collections); found {
		path = before + collections + "…"
	}
	return clipped(path)
}

func clipped(text string) string { return text[:min(len(text), maxLoggedBytes)] }
