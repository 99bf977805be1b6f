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
		UID:                    id.AsUUID(a.ID),
		Username:               a.Username,
		Roles:                  a.Roles,
		Tier:                   a.Tier,
		Credits:                a.Credits,
		Suspended:              a.Suspended,
		DatabaseApp:            a.DatabaseApp,
		RateLimitExempt:        a.RateLimitExempt,
		PasswordChangeRequired: a.MustChangePassword,
		CreatedAt:              instant(a.CreatedAt),
		UpdatedAt:              instant(a.UpdatedAt),
	}
}

type userListJSON struct {
	Users []userJSON `json:"users"`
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
	return c.JSON(userListJSON{Users: reply.Each(users, toUserJSON)})
}

type createUserBody struct {
	Username string       `json:"username"`
	Password string       `json:"password"`
	Roles    []store.Role `json:"roles"`
	Tier     store.Tier   `json:"tier"`
}

func (a api) createUser(c *fiber.Ctx) error {
	body, err := request.JSON[createUserBody](c)
	if err != nil {
		return err
	}
	user, err := a.Accounts.Create(c.UserContext(), request.Caller(c), account.Request(body))
	if err != nil {
		return err
	}
	return c.Status(fiber.StatusCreated).JSON(toUserJSON(user))
}

func (a api) getUser(c *fiber.Ctx) error {
	user, err := a.Accounts.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toUserJSON(user))
}

type updateUserBody struct {
	Password        *string      `json:"password"`
	Roles           []store.Role `json:"roles"`
	Tier            *store.Tier  `json:"tier"`
	Suspended       *bool        `json:"suspended"`
	DatabaseApp     *bool        `json:"database_app"`
	RateLimitExempt *bool        `json:"rate_limit_exempt"`
}

func (a api) updateUser(c *fiber.Ctx) error {
	body, err := request.JSON[updateUserBody](c)
	if err != nil {
		return err
	}
	user, err := a.Accounts.Update(c.UserContext(), request.Caller(c), request.ID(c), account.Change(body))
	if err != nil {
		return err
	}
	return c.JSON(toUserJSON(user))
}

func (a api) deleteUser(c *fiber.Ctx) error {
	if err := a.Accounts.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return c.JSON(messageJSON{Message: "User deleted"})
}

type creditsBody struct {
	Amount int64  `json:"amount"`
	Note   string `json:"note"`
}

func (a api) adjustCredits(c *fiber.Ctx) error {
	body, err := request.JSON[creditsBody](c)
	if err != nil {
		return err
	}
	adjustment := billing.Adjustment{Amount: body.Amount, Note: body.Note, IdempotencyKey: request.IdempotencyKey(c)}
	user, err := a.Billing.Adjust(c.UserContext(), request.Caller(c), request.ID(c), adjustment)
	if err != nil {
		return err
	}
	return c.JSON(toUserJSON(user))
}
