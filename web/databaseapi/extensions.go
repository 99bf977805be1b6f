package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type extensionJSON struct {
	Name      string  `json:"name"`
	Available bool    `json:"available"`
	Installed bool    `json:"installed"`
	Version   *string `json:"version"`
	Reason    *string `json:"reason"`
}

func toExtensionJSON(e engine.Extension) extensionJSON {
	return extensionJSON{
		Name:      e.Name,
		Available: e.Obstacle == "",
		Installed: e.Installed,
		Version:   reply.OrNull(e.Version),
		Reason:    reply.OrNull(e.Obstacle),
	}
}

type extensionListJSON struct {
	Extensions []extensionJSON `json:"extensions"`
}

func (a api) listExtensions(c *fiber.Ctx) error {
	extensions, err := a.Extensions.List(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, extensionListJSON{Extensions: reply.Each(extensions, toExtensionJSON)})
}

type extensionBody struct {
	Name string `json:"name"`
}

func (a api) addExtension(c *fiber.Ctx) error {
	body, err := request.JSON[extensionBody](c)
	if err != nil {
		return err
	}
	extensions, err := a.Extensions.Add(c.UserContext(), request.Caller(c), request.ID(c), body.Name)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, extensionListJSON{Extensions: reply.Each(extensions, toExtensionJSON)})
}
