package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/web/request"
)

// byKey takes an API key. Cookies count for nothing here.
func (a api) byKey(c *fiber.Ctx) error {
	by, err := a.Keys.Authenticate(c.UserContext(), request.Token(c), request.Address(c))
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

// byCookie takes the dashboard's cookie, and refuses writes from other sites. Keys count for
// nothing here.
func (a api) byCookie(c *fiber.Ctx) error {
	if err := request.SameOrigin(c, a.publicURL); err != nil {
		return err
	}
	by, err := a.Accounts.Resume(c.UserContext(), a.jar.Token(c), request.Address(c))
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}
