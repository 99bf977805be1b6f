package accessapi

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type keyJSON struct {
	ID         id.AsUUID     `json:"id"`
	UserID     id.AsUUID     `json:"user_id"`
	Name       string        `json:"name"`
	Key        string        `json:"key,omitempty"`
	KeyPrefix  string        `json:"key_prefix"`
	Scopes     []store.Scope `json:"scopes"`
	ProjectID  id.AsUUID     `json:"project_id"`
	Disabled   bool          `json:"disabled"`
	ExpiresAt  *instant      `json:"expires_at"`
	LastUsedAt *instant      `json:"last_used_at"`
	RevokedAt  *instant      `json:"revoked_at"`
	CreatedAt  instant       `json:"created_at"`
}

func toKeyJSON(k store.Key) keyJSON {
	return keyJSON{
		ID:         id.AsUUID(k.ID),
		UserID:     id.AsUUID(k.AccountID),
		Name:       k.Label,
		KeyPrefix:  k.Prefix,
		Scopes:     k.Scopes,
		ProjectID:  id.AsUUID(k.ProjectID),
		Disabled:   k.Disabled,
		ExpiresAt:  (*instant)(k.ExpiresAt),
		LastUsedAt: (*instant)(k.LastUsedAt),
		RevokedAt:  (*instant)(k.RevokedAt),
		CreatedAt:  instant(k.CreatedAt),
	}
}

type keyListJSON struct {
	Keys []keyJSON `json:"keys"`
}

func (a api) listKeys(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := store.KeyFilter{
		Account:      query.ID("user_id"),
		Project:      query.ID("project_id"),
		IncludeEnded: query.Bool("include_all"),
		Page:         query.Page(),
	}
	if query.Err != nil {
		return query.Err
	}
	keys, err := a.Keys.Find(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return err
	}
	return c.JSON(keyListJSON{Keys: reply.Each(keys, toKeyJSON)})
}

type keyBody struct {
	Name      string        `json:"name"`
	Scopes    []store.Scope `json:"scopes"`
	ProjectID id.ID         `json:"project_id"`
	ExpiresAt *request.Time `json:"expires_at"`
}

func (a api) createKey(c *fiber.Ctx) error {
	body, err := request.JSON[keyBody](c)
	if err != nil {
		return err
	}
	if body.Scopes == nil {
		body.Scopes = apikey.AccessScopes
	}
	issued, err := a.Keys.Create(c.UserContext(), request.Caller(c), apikey.Request{
		Label:        body.Name,
		NameRequired: true,
		Scopes:       body.Scopes,
		ProjectID:    body.ProjectID,
		ExpiresAt:    (*time.Time)(body.ExpiresAt),
	})
	if err != nil {
		return err
	}
	key := toKeyJSON(issued.Key)
	key.Key = issued.Value
	return c.Status(fiber.StatusCreated).JSON(key)
}

func (a api) getKey(c *fiber.Ctx) error {
	key, err := a.Keys.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toKeyJSON(key))
}

func (a api) revokeKey(c *fiber.Ctx) error {
	if err := a.Keys.Revoke(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return c.SendStatus(fiber.StatusNoContent)
}
