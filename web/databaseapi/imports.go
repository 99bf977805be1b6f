package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/web/request"
)

func (a api) startImport(c *fiber.Ctx) error {
	upload, err := request.Upload(c)
	if err != nil {
		return err
	}
	operationID, err := a.Backups.StartImport(c.UserContext(), request.Caller(c), request.ID(c), upload)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusAccepted, startedJSON{OperationID: operationID})
}
