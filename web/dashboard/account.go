package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/accountview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const maxSessionsShown = 50

func (h *handlers) showAccount(c *fiber.Ctx) error {
	by := request.Caller(c)
	sessions, err := h.Accounts.Sessions(c.UserContext(), by, store.Page{Limit: maxSessionsShown})
	if err != nil {
		return err
	}
	events, err := h.Audit.Own(c.UserContext(), by, askedPage(c))
	if err != nil {
		return err
	}
	events, pages := trimPage(c, events)
	overview := accountview.Overview{Events: viewsOf(events, viewOfEvent), Pages: pages}
	for _, session := range sessions {
		overview.Sessions = append(overview.Sessions, viewOfSession(session, by))
	}
	return render(c, accountview.Page(overview))
}

func changePasswordForm(c *fiber.Ctx) error {
	return render(c, accountview.Password(passwordRule, ui.FormState{}))
}

func (h *handlers) changePassword(c *fiber.Ctx) error {
	by := request.Caller(c)
	form := posted(c)
	err := h.Accounts.ChangePassword(c.UserContext(), account.PasswordChange{
		Current:     request.Credentials(c, by.Account.Username, form.Get("current_password")),
		NewPassword: form.Get("new_password"),
		Session:     by.Session,
	})
	if fault.Is(err, fault.Unauthenticated) {
		err = fault.Field("current_password", "That is not your current password.")
	}
	if err != nil {
		return refuse(c, err, about(passwordRule, accountview.Password))
	}
	return done(c, ui.AccountURL, "Changed your password.")
}

func (h *handlers) endSession(c *fiber.Ctx) error {
	if err := h.Accounts.LogOut(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.AccountURL, "Ended that login.")
}
