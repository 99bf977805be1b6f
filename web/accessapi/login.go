package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/web/request"
)

type loginBody struct {
	Username string `json:"username"`
	Password string `json:"password"`
}

type loginJSON struct {
	Token     string   `json:"token"`
	ExpiresAt instant  `json:"expires_at"`
	User      userJSON `json:"user"`
}

func (a api) logIn(c *fiber.Ctx) error {
	// This route sets the cookie, so another site must not log a browser in to its own account.
	if err := request.SameOrigin(c, a.publicURL); err != nil {
		return err
	}
	body, err := request.JSON[loginBody](c)
	if err != nil {
		return err
	}
	if body.Username == "" {
		return missingField("username")
	}
	if body.Password == "" {
		return missingField("password")
	}

	credentials := request.Credentials(c, body.Username, body.Password)
	login, err := a.Accounts.LogIn(c.UserContext(), credentials, account.APILifetime)
	if err != nil {
		return err
	}
	if err := a.jar.Set(c, login); err != nil {
		return err
	}
	return c.JSON(loginJSON{
		Token:     login.Token,
		ExpiresAt: instant(login.Session.ExpiresAt),
		User:      toUserJSON(login.Account),
	})
}

func (a api) logOut(c *fiber.Ctx) error {
	by := request.Caller(c)
	if by.Session == nil {
		return c.SendStatus(fiber.StatusNoContent) // A key or Basic auth has no session to end.
	}
	if err := a.Accounts.LogOut(c.UserContext(), by, by.Session.ID); err != nil {
		return err
	}
	a.jar.Clear(c)
	return c.SendStatus(fiber.StatusNoContent)
}

type meJSON struct {
	userJSON
	Session *sessionJSON `json:"session"`
}

type sessionJSON struct {
	ExpiresAt instant `json:"expires_at"`
	CreatedAt instant `json:"created_at"`
}

func (a api) me(c *fiber.Ctx) error {
	by := request.Caller(c)
	me := meJSON{userJSON: toUserJSON(by.Account)}
	if by.Session != nil {
		me.Session = &sessionJSON{ExpiresAt: instant(by.Session.ExpiresAt), CreatedAt: instant(by.Session.CreatedAt)}
	}
	return c.JSON(me)
}
