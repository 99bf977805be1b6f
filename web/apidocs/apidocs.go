// Package apidocs serves the description of the JSON routes, and Swagger UI over it.
package apidocs

import (
	_ "embed"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/docsview"
)

const specURL = "/api/openapi.yml"

// Spec is the OpenAPI document. The end-to-end tests check every answer against it.
//
//go:embed openapi.yml
var Spec []byte

// Mount adds the routes, which are public.
func Mount(router *fiber.App) {
	router.Get(specURL, sendSpec)
	router.Get("/api/docs", showDocs)
}

func sendSpec(c *fiber.Ctx) error {
	c.Set(fiber.HeaderContentType, "application/yaml")
	return c.Send(Spec)
}

func showDocs(c *fiber.Ctx) error {
	// Swagger UI's stylesheet holds its icons as data: URLs.
	policy := c.GetRespHeader(fiber.HeaderContentSecurityPolicy) + "; img-src 'self' data:"
	c.Set(fiber.HeaderContentSecurityPolicy, policy)
	c.Type("html", "utf-8")
	return docsview.Page(specURL).Render(c.UserContext(), c)
}
