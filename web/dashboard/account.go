package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/accountview"
	"github.com/cubbydb/cubby/views/authview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const maxSessionsShown = 50

func (h *handlers) mountAccount(own fiber.Router) {
	member := h.requireLogin
	own.Get("", member, h.showAccount)
	own.Get("/password", member, blank(accountview.Password))
	own.Post("/password", member, h.changePassword)
	own.Post("/sessions/:id/end", member, h.endSession)
}

func (h *handlers) showAccount(c *fiber.Ctx) error {
	by := request.Caller(c)
	sessions, sessionsErr := h.Accounts.Sessions(c.UserContext(), by, store.Page{Limit: maxSessionsShown})
	events, eventsErr := h.Audit.Own(c.UserContext(), by, askedPage(c))
	if err := cmp.Or(sessionsErr, eventsErr); err != nil {
		return err
	}
	events, pages := trimPage(c, events)
	return render(c, accountview.Page(accountview.Overview{Sessions: sessions, Current: by.SessionID(), Events: events, Pages: pages}))
}

func (h *handlers) changePassword(c *fiber.Ctx) error {
	by, form := request.Caller(c), posted(c)
	err := h.Accounts.ChangePassword(c.UserContext(), account.PasswordChange{
		Current: request.Credentials(c, by.Account.Username, form.Get("current_password")), NewPassword: form.Get("new_password"), Session: by.Session,
	})
	if fault.Is(err, fault.Unauthenticated) {
		err = fault.Field("current_password", "That is not your current password.")
	}
	if err != nil {
		return refuse(c, err, accountview.Password)
	}
	return done(c, ui.AccountURL, "Changed your password.")
}

func (h *handlers) endSession(c *fiber.Ctx) error {
	if err := h.Accounts.LogOut(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.AccountURL, "Ended that login.")
}

func (h *handlers) signupForm(c *fiber.Ctx) error {
	if !h.Accounts.SignupOpen() {
		return account.SignupClosed()
	}
	return render(c, authview.Signup(ui.FormState{}))
}

func (h *handlers) signUp(c *fiber.Ctx) error {
	form := posted(c)
	login, err := h.Accounts.SignUp(c.UserContext(), request.Credentials(c, form.Get("username"), form.Get("password")))
	if err != nil {
		return refuse(c, err, authview.Signup)
	}
	return h.enter(c, login)
}
