package accessapi

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/web/request"
)

type passwordBody struct {
	Username string `json:"username"`
	Current  string `json:"current_password"`
	New      string `json:"new_password"`
}

func (a api) changePassword(c *fiber.Ctx) error {
	return a.replacePassword(c, id.ID{})
}

func (a api) changeUserPassword(c *fiber.Ctx) error {
	userID := request.ID(c)
	// A malformed id is zero, which would mean that the route names no user.
	if userID.IsZero() {
		return fault.Missing("User")
	}
	return a.replacePassword(c, userID)
}

// replacePassword serves both routes. userID is zero on the one that names no user.
func (a api) replacePassword(c *fiber.Ctx, userID id.ID) error {
	by := request.Caller(c)
	if err := by.RequireLogin(); err != nil {
		return err
	}
	body, err := request.JSON[passwordBody](c)
	if err != nil {
		return err
	}
	username := cmp.Or(body.Username, by.Account.Username)
	if username == "" {
		return missingField("username")
	}
	if body.Current == "" {
		return missingField("current_password")
	}

	change := account.PasswordChange{
		Current:     request.Credentials(c, username, body.Current),
		NewPassword: body.New,
		Account:     userID,
		Session:     by.Session,
	}
	if err := a.Accounts.ChangePassword(c.UserContext(), change); err != nil {
		return err
	}
	return c.JSON(messageJSON{Message: "Password changed successfully"})
}
