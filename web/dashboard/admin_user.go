package dashboard

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

type (
	userHandler func(*fiber.Ctx, store.Account) error
	userDialog  func(store.Account, ui.FormState) templ.Component
)

func (d userDialog) about(user store.Account) func(ui.FormState) ui.View {
	return func(form ui.FormState) ui.View { return ui.View{Title: user.Username, Body: d(user, form)} }
}

// withUser gives a handler the account that the route's :id names.
func (h *handlers) withUser(handle userHandler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		user, err := h.Accounts.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		return handle(c, user)
	}
}

func userForm(dialog userDialog) userHandler {
	return func(c *fiber.Ctx, user store.Account) error { return render(c, dialog.about(user)(onceOnly())) }
}

func backToUser(c *fiber.Ctx, user store.Account, dialog userDialog, message string, err error) error {
	if err != nil {
		return refuse(c, err, dialog.about(user))
	}
	return done(c, adminview.UserURL(user), message)
}

func (h *handlers) listUsers(c *fiber.Ctx) error {
	users, err := h.Accounts.List(c.UserContext(), request.Caller(c), c.Query("q"), askedPage(c))
	if err != nil {
		return err
	}
	users, pages := trimPage(c, users)
	return render(c, adminview.Users(c.Query("q"), users, pages))
}

func newUserForm(c *fiber.Ctx) error {
	return render(c, adminview.NewUser(ui.Prefilled("roles", string(store.RoleConnector))))
}

func (h *handlers) createUser(c *fiber.Ctx) error {
	form, password := readForm(c), secret.Token()
	user, err := h.Accounts.Create(c.UserContext(), request.Caller(c), account.Request{
		Username: strings.TrimSpace(form.Get("username")), Password: password, Roles: ticks[store.Role](form, "roles"), Tier: store.Tier(form.Get("tier")),
	})
	if err != nil {
		return refuse(c, err, adminview.NewUser)
	}
	return render(c, adminview.TemporaryPassword(user, password))
}

func (h *handlers) showUser(c *fiber.Ctx, user store.Account) error {
	usage, usageErr := h.Databases.Totals(c.UserContext(), request.Caller(c), user)
	ledger, ledgerErr := h.Billing.Ledger(c.UserContext(), request.Caller(c), user.ID, askedPage(c))
	if err := cmp.Or(usageErr, ledgerErr); err != nil {
		return err
	}
	ledger, pages := trimPage(c, ledger)
	return render(c, adminview.User(user, usage, ledger, pages))
}

func editUserForm(c *fiber.Ctx, user store.Account) error {
	return render(c, userDialog(adminview.EditUser).about(user)(ui.FormState{Values: url.Values{
		"roles": texts(user.Roles), "tier": {string(user.Tier)},
		"barred": {strconv.FormatBool(!user.DatabaseApp)}, "exempt": {strconv.FormatBool(user.RateLimitExempt)},
	}}))
}

func (h *handlers) editUser(c *fiber.Ctx, user store.Account) error {
	form := readForm(c)
	_, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, account.Change{
		Roles: ticks[store.Role](form, "roles"), Tier: new(store.Tier(form.Get("tier"))),
		DatabaseApp: new(!form.ticked("barred")), RateLimitExempt: new(form.ticked("exempt")),
	})
	return backToUser(c, user, adminview.EditUser, "Saved.", err)
}

func (h *handlers) adjustCredits(c *fiber.Ctx, user store.Account) error {
	form := readForm(c)
	adjustment := billing.Adjustment{Amount: form.number("amount"), Note: form.Get("note"), IdempotencyKey: form.Get("once")}
	err := form.err
	if err == nil {
		_, err = h.Billing.Adjust(c.UserContext(), request.Caller(c), user.ID, adjustment)
	}
	return backToUser(c, user, adminview.AdjustCredits, "Adjusted the balance.", err)
}

func (h *handlers) setSuspended(suspended bool, message string) userHandler {
	return func(c *fiber.Ctx, user store.Account) error {
		if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, account.Change{Suspended: &suspended}); err != nil {
			return err
		}
		return done(c, adminview.UserURL(user), message)
	}
}

func (h *handlers) resetPassword(c *fiber.Ctx, user store.Account) error {
	password := secret.Token()
	if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, account.Change{Password: &password}); err != nil {
		return err
	}
	return render(c, adminview.TemporaryPassword(user, password))
}

func (h *handlers) deleteUser(c *fiber.Ctx, user store.Account) error {
	err := confirmed(c, user.Username)
	if err == nil {
		err = h.Accounts.Delete(c.UserContext(), request.Caller(c), user.ID)
	}
	if err != nil {
		return refuse(c, err, userDialog(adminview.DeleteUser).about(user))
	}
	return done(c, ui.UsersURL, "Deleted “"+user.Username+"”.")
}
