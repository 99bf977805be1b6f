package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type userJSON struct {
	UID                    id.AsUUID    `json:"uid"`
	Username               string       `json:"username"`
	Roles                  []store.Role `json:"roles"`
	Tier                   store.Tier   `json:"tier"`
	Credits                int64        `json:"credits"`
	Suspended              bool         `json:"suspended"`
	DatabaseApp            bool         `json:"database_app"`
	RateLimitExempt        bool         `json:"rate_limit_exempt"`
	PasswordChangeRequired bool         `json:"password_change_required"`
	CreatedAt              instant      `json:"created_at"`
	UpdatedAt              instant      `json:"updated_at"`
}

func toUserJSON(a store.Account) userJSON {
	return userJSON{
		UID: id.AsUUID(a.ID), Username: a.Username, Roles: a.Roles, Tier: a.Tier, Credits: a.Credits, Suspended: a.Suspended,
		DatabaseApp: a.DatabaseApp, RateLimitExempt: a.RateLimitExempt, PasswordChangeRequired: a.MustChangePassword,
		CreatedAt: instant(a.CreatedAt), UpdatedAt: instant(a.UpdatedAt),
	}
}

func (a api) listUsers(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	page := query.Page()
	if query.Err != nil {
		return query.Err
	}
	users, err := a.Accounts.List(c.UserContext(), request.Caller(c), c.Query("search"), page)
	if err != nil {
		return err
	}
	return c.JSON(struct {
		Users []userJSON `json:"users"`
	}{reply.Each(users, toUserJSON)})
}

func (a api) createUser(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Username string       `json:"username"`
		Password string       `json:"password"`
		Roles    []store.Role `json:"roles"`
		Tier     store.Tier   `json:"tier"`
	}](c)
	if err != nil {
		return err
	}
	user, err := a.Accounts.Create(c.UserContext(), request.Caller(c), account.Request(body))
	return answer(c, fiber.StatusCreated, toUserJSON(user), err)
}

func (a api) getUser(c *fiber.Ctx) error {
	user, err := a.Accounts.Get(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusOK, toUserJSON(user), err)
}

func (a api) updateUser(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Password        *string      `json:"password"`
		Roles           []store.Role `json:"roles"`
		Tier            *store.Tier  `json:"tier"`
		Suspended       *bool        `json:"suspended"`
		DatabaseApp     *bool        `json:"database_app"`
		RateLimitExempt *bool        `json:"rate_limit_exempt"`
	}](c)
	if err != nil {
		return err
	}
	user, err := a.Accounts.Update(c.UserContext(), request.Caller(c), request.ID(c), account.Change(body))
	return answer(c, fiber.StatusOK, toUserJSON(user), err)
}

func (a api) deleteUser(c *fiber.Ctx) error {
	return confirm(c, "User deleted", a.Accounts.Delete(c.UserContext(), request.Caller(c), request.ID(c)))
}

func (a api) adjustCredits(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Amount int64  `json:"amount"`
		Note   string `json:"note"`
	}](c)
	if err != nil {
		return err
	}
	user, err := a.Billing.Adjust(c.UserContext(), request.Caller(c), request.ID(c),
		billing.Adjustment{Amount: body.Amount, Note: body.Note, IdempotencyKey: request.IdempotencyKey(c)})
	return answer(c, fiber.StatusOK, toUserJSON(user), err)
}
