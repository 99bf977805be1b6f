package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/authview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) setupForm(c *fiber.Ctx) error {
	needed, err := h.Accounts.NeedsSetup(c.UserContext())
	token := c.Query("token")
	switch {
	case err != nil:
		return err
	case !needed:
		return redirect(c, "/login")
	case token == "":
		return render(c, authview.SetupLinkNeeded())
	}
	if err := h.Accounts.CheckSetupToken(c.UserContext(), token); err != nil {
		return err
	}
	form := ui.Prefilled("token", token)
	form.Values.Set("username", "admin")
	return render(c, authview.Setup(form))
}

func (h *handlers) setUp(c *fiber.Ctx) error {
	form := posted(c)
	login, err := h.Accounts.SetUp(c.UserContext(), form.Get("token"), request.Credentials(c, form.Get("username"), form.Get("password")))
	if err != nil {
		return refuse(c, err, authview.Setup)
	}
	return h.enter(c, login)
}
