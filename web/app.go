// Package web is the HTTP side of Cubby: the dashboard and both APIs over the same services.
package web

import (
	"log/slog"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/web/accessapi"
	"github.com/cubbydb/cubby/web/apidocs"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/dashboard"
	"github.com/cubbydb/cubby/web/databaseapi"
)

const (
	// Other apps' cookies on localhost overflow Fiber's default of 4 KiB.
	maxHeaderBytes = 32 << 10

	readTimeout  = 30 * time.Second
	writeTimeout = 30 * time.Second
	idleTimeout  = 2 * time.Minute
)

// Options are the settings that concern HTTP.
type Options struct {
	// PublicURL is the origin that browsers use, or empty if they come directly.
	PublicURL string
	// TrustedProxies are networks in CIDR form.
	TrustedProxies []string
}

// New builds the app. Serve it on a listener from request.WatchHangUps.
func New(services *app.Services, keyring *secret.Keyring, options Options, log *slog.Logger) *fiber.App {
	router := fiber.New(fiberConfig(options, log))
	router.Use(frame(services.Metrics, log), recoverPanic(log)).Name(middlewareName)

	jar := cookie.NewJar(keyring, options.PublicURL)
	databaseapi.Mount(router, services, jar, options.PublicURL)
	accessapi.Mount(router, services, jar, options.PublicURL)
	apidocs.Mount(router)
	dashboard.Mount(router, services, jar, options.PublicURL)
	limitBodies(router)
	return router
}

func fiberConfig(options Options, log *slog.Logger) fiber.Config {
	return fiber.Config{
		DisableStartupMessage: true,
		ErrorHandler:          errorHandler(log),
		CaseSensitive:         true,
		ReadBufferSize:        maxHeaderBytes,

		// Without this, later requests overwrite the strings that were read from an earlier one.
		Immutable: true,

		// Streaming turns Fiber's own limit off; limitBodies takes its place.
		StreamRequestBody:            true,
		DisablePreParseMultipartForm: true,
		BodyLimit:                    maxBodyBytes,

		ReadTimeout:  readTimeout,
		WriteTimeout: writeTimeout,
		IdleTimeout:  idleTimeout,

		EnableTrustedProxyCheck: true,
		TrustedProxies:          options.TrustedProxies,
	}
}
