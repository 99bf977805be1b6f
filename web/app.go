// Package web is the HTTP side of Cubby: the dashboard and both APIs over the same services.
package web

import (
	"log/slog"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/gofiber/fiber/v2/middleware/recover"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/web/accessapi"
	"github.com/cubbydb/cubby/web/apidocs"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/dashboard"
	"github.com/cubbydb/cubby/web/databaseapi"
)

// Options are the settings that concern HTTP.
type Options struct {
	// PublicURL is the origin that browsers use, or empty if they come directly.
	PublicURL string
	// TrustedProxies are networks in CIDR form.
	TrustedProxies []string
}

// New builds the app.
func New(services *app.Services, keyring *secret.Keyring, options Options, log *slog.Logger) *fiber.App {
	router := fiber.New(fiber.Config{
		DisableStartupMessage: true,
		ErrorHandler:          errorHandler(log),
		// Otherwise strings from a request are overwritten by later ones.
		Immutable:     true,
		CaseSensitive: true,
		// Other apps' cookies on localhost overflow the default of 4 KiB.
		ReadBufferSize: maxHeaderBytes,
		// Streaming turns Fiber's own limit off; limitBody takes its place.
		StreamRequestBody:            true,
		DisablePreParseMultipartForm: true,
		BodyLimit:                    maxBodyBytes,
		ReadTimeout:                  30 * time.Second,
		WriteTimeout:                 30 * time.Second,
		IdleTimeout:                  2 * time.Minute,
		EnableTrustedProxyCheck:      true,
		TrustedProxies:               options.TrustedProxies,
	})
	router.Use(frame(services.Metrics, log), recover.New(recover.Config{EnableStackTrace: true}), limitBody)

	jar := cookie.NewJar(keyring, options.PublicURL)
	databaseapi.Mount(router, services, jar, options.PublicURL)
	accessapi.Mount(router, services, jar, options.PublicURL)
	apidocs.Mount(router)
	dashboard.Mount(router, services, jar, options.PublicURL)
	return router
}
