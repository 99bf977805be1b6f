package dashboard

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

type userHandler func(*fiber.Ctx, store.Account) error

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

// userForm opens a dialog about a user, with nothing filled in.
func userForm(dialog func(adminview.User, ui.FormState) ui.View) userHandler {
	return func(c *fiber.Ctx, user store.Account) error { return render(c, dialog(viewOfUser(user), onceOnly())) }
}

func (h *handlers) listUsers(c *fiber.Ctx) error {
	users, err := h.Accounts.List(c.UserContext(), request.Caller(c), c.Query("q"), askedPage(c))
	if err != nil {
		return err
	}
	users, pages := trimPage(c, users)
	return render(c, adminview.Users(c.Query("q"), viewsOf(users, viewOfUser), pages))
}

func (h *handlers) showUser(c *fiber.Ctx, user store.Account) error {
	usage, err := h.Databases.Totals(c.UserContext(), request.Caller(c), user)
	if err != nil {
		return err
	}
	ledger, pages, err := h.ledgerPage(c, user.ID)
	if err != nil {
		return err
	}
	return render(c, adminview.UserPage(viewOfUser(user), viewOfUsage(usage), ledger, pages))
}

func newUserForm(c *fiber.Ctx) error {
	return render(c, adminview.NewUser(userChoices(), ui.Prefilled("roles", string(store.RoleConnector))))
}

func (h *handlers) createUser(c *fiber.Ctx) error {
	form := readForm(c)
	req := account.Request{
		Username: strings.TrimSpace(form.Get("username")),
		Password: secret.Token(),
		Roles:    ticks[store.Role](form, "roles"),
		Tier:     store.Tier(form.Get("tier")),
	}
	user, err := h.Accounts.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, about(userChoices(), adminview.NewUser))
	}
	return render(c, adminview.TemporaryPassword(viewOfUser(user), req.Password))
}

func editUserDialog(user store.Account) formView {
	return func(form ui.FormState) ui.View { return adminview.EditUser(viewOfUser(user), userChoices(), form) }
}

func editUserForm(c *fiber.Ctx, user store.Account) error {
	form := ui.FormState{Values: url.Values{
		"roles":  texts(user.Roles),
		"tier":   {string(user.Tier)},
		"barred": {strconv.FormatBool(!user.DatabaseApp)},
		"exempt": {strconv.FormatBool(user.RateLimitExempt)},
	}}
	return render(c, editUserDialog(user)(form))
}

func (h *handlers) editUser(c *fiber.Ctx, user store.Account) error {
	form := readForm(c)
	change := account.Change{
		Roles:           ticks[store.Role](form, "roles"),
		Tier:            new(store.Tier(form.Get("tier"))),
		DatabaseApp:     new(!form.ticked("barred")),
		RateLimitExempt: new(form.ticked("exempt")),
	}
	if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, change); err != nil {
		return refuse(c, err, editUserDialog(user))
	}
	return done(c, adminview.UserURL(user.ID), "Saved.")
}

func (h *handlers) adjustCredits(c *fiber.Ctx, user store.Account) error {
	dialog := about(viewOfUser(user), adminview.AdjustCredits)
	form := readForm(c)
	adjustment := billing.Adjustment{Amount: form.number("amount"), Note: form.Get("note"), IdempotencyKey: form.Get("once")}
	if form.err != nil {
		return refuse(c, form.err, dialog)
	}
	if _, err := h.Billing.Adjust(c.UserContext(), request.Caller(c), user.ID, adjustment); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, adminview.UserURL(user.ID), "Adjusted the balance.")
}

func (h *handlers) suspend(c *fiber.Ctx, user store.Account) error {
	change := account.Change{Suspended: new(true)}
	if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, change); err != nil {
		return err
	}
	return done(c, adminview.UserURL(user.ID), "Suspended.")
}

func (h *handlers) liftSuspension(c *fiber.Ctx, user store.Account) error {
	change := account.Change{Suspended: new(false)}
	if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, change); err != nil {
		return err
	}
	return done(c, adminview.UserURL(user.ID), "Lifted the suspension.")
}

func (h *handlers) resetPassword(c *fiber.Ctx, user store.Account) error {
	password := secret.Token()
	change := account.Change{Password: &password}
	if _, err := h.Accounts.Update(c.UserContext(), request.Caller(c), user.ID, change); err != nil {
		return err
	}
	return render(c, adminview.TemporaryPassword(viewOfUser(user), password))
}

func (h *handlers) deleteUser(c *fiber.Ctx, user store.Account) error {
	dialog := about(viewOfUser(user), adminview.DeleteUser)
	if err := confirmed(c, user.Username); err != nil {
		return refuse(c, err, dialog)
	}
	if err := h.Accounts.Delete(c.UserContext(), request.Caller(c), user.ID); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, ui.UsersURL, "Deleted “"+user.Username+"”.")
}
