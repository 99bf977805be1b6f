package accessapi

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/web/request"
)

func (a api) logIn(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Username string `json:"username"`
		Password string `json:"password"`
	}](c)
	// This route sets the cookie, so another site must not log a browser in to its own account.
	if err := cmp.Or(request.SameOrigin(c, a.publicURL), err, required("username", body.Username), required("password", body.Password)); err != nil {
		return err
	}
	login, err := a.Accounts.LogIn(c.UserContext(), request.Credentials(c, body.Username, body.Password), account.APILifetime)
	if err != nil {
		return err
	}
	if err := a.jar.Set(c, login); err != nil {
		return err
	}
	return c.JSON(struct {
		Token     string   `json:"token"`
		ExpiresAt instant  `json:"expires_at"`
		User      userJSON `json:"user"`
	}{login.Token, instant(login.Session.ExpiresAt), toUserJSON(login.Account)})
}

func (a api) logOut(c *fiber.Ctx) error {
	if by := request.Caller(c); by.Session != nil {
		if err := a.Accounts.LogOut(c.UserContext(), by, by.Session.ID); err != nil {
			return err
		}
		a.jar.Clear(c)
	}
	return c.SendStatus(fiber.StatusNoContent)
}

func (a api) me(c *fiber.Ctx) error {
	type sessionJSON struct {
		ExpiresAt instant `json:"expires_at"`
		CreatedAt instant `json:"created_at"`
	}
	by := request.Caller(c)
	var session *sessionJSON
	if by.Session != nil {
		session = &sessionJSON{instant(by.Session.ExpiresAt), instant(by.Session.CreatedAt)}
	}
	return c.JSON(struct {
		userJSON
		Session *sessionJSON `json:"session"`
	}{toUserJSON(by.Account), session})
}

func (a api) changePassword(c *fiber.Ctx) error { return a.replacePassword(c, id.ID{}) }

func (a api) changeUserPassword(c *fiber.Ctx) error {
	if request.ID(c).IsZero() {
		return fault.Missing("User")
	}
	return a.replacePassword(c, request.ID(c))
}

func (a api) replacePassword(c *fiber.Ctx, target id.ID) error {
	body, err := request.JSON[struct {
		Username string `json:"username"`
		Current  string `json:"current_password"`
		New      string `json:"new_password"`
	}](c)
	by := request.Caller(c)
	username := cmp.Or(body.Username, by.Account.Username)
	if err := cmp.Or(by.RequireLogin(), err, required("username", username), required("current_password", body.Current)); err != nil {
		return err
	}
	return confirm(c, "Password changed successfully", a.Accounts.ChangePassword(c.UserContext(), account.PasswordChange{
		Current: request.Credentials(c, username, body.Current), NewPassword: body.New, Account: target, Session: by.Session,
	}))
}

func required(field, value string) error {
	if value == "" {
		return fault.Field(field, "%s is required.", field)
	}
	return nil
}
