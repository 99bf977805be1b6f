// Package apidocs serves the description of the JSON routes, and Swagger UI over it.
package apidocs

import (
	_ "embed"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/docsview"
)

const specURL = "/api/openapi.yml"

// Spec is the OpenAPI document. The end-to-end tests hold every answer against it.
//
//go:embed openapi.yml
var Spec []byte

// Mount adds the routes, which are public.
func Mount(app *fiber.App) {
	app.Get(specURL, func(c *fiber.Ctx) error {
		c.Set(fiber.HeaderContentType, "application/yaml")
		return c.Send(Spec)
	})
	app.Get("/api/docs", func(c *fiber.Ctx) error {
		// Swagger UI's stylesheet holds its icons.
		c.Set(fiber.HeaderContentSecurityPolicy, c.GetRespHeader(fiber.HeaderContentSecurityPolicy)+"; img-src 'self' data:")
		return docsview.Page(specURL).Render(c.UserContext(), c.Type("html", "utf-8"))
	})
}
