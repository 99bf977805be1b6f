package databaseapi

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
	ID         id.ID         `json:"id"`
	Label      string        `json:"label"`
	Prefix     string        `json:"prefix"`
	Scopes     []store.Scope `json:"scopes"`
	ProjectID  id.ID         `json:"projectId"`
	ExpiresAt  *instant      `json:"expiresAt"`
	LastUsedAt *instant      `json:"lastUsedAt"`
	Disabled   bool          `json:"disabled"`
	CreatedAt  instant       `json:"createdAt"`
	Key        string        `json:"key,omitempty"`
}

func toKeyJSON(key store.Key) keyJSON {
	return keyJSON{
		ID: key.ID, Label: key.Label, Prefix: key.Prefix, Scopes: key.Scopes, ProjectID: key.ProjectID, Disabled: key.Disabled,
		ExpiresAt: (*instant)(key.ExpiresAt), LastUsedAt: (*instant)(key.LastUsedAt), CreatedAt: instant(key.CreatedAt),
	}
}

func answerIssued(c *fiber.Ctx, status int, issued apikey.Issued, err error) error {
	data := toKeyJSON(issued.Key)
	data.Key = issued.Value
	return answer(c, status, data, err)
}

func (a api) listKeys(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	project := query.ID("projectId")
	if query.Err != nil {
		return query.Err
	}
	listing, err := a.Keys.List(c.UserContext(), request.Caller(c), project)
	return answer(c, fiber.StatusOK, struct {
		Limit int       `json:"limit"`
		Keys  []keyJSON `json:"keys"`
	}{listing.Limit, reply.Each(listing.Keys, toKeyJSON)}, err)
}

func (a api) createKey(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Label     string        `json:"label"`
		Scopes    []store.Scope `json:"scopes"`
		ProjectID id.ID         `json:"projectId"`
		ExpiresAt *request.Time `json:"expiresAt"`
	}](c)
	if err != nil {
		return err
	}
	if body.Scopes == nil {
		body.Scopes = apikey.DatabaseScopes
	}
	issued, err := a.Keys.Create(c.UserContext(), request.Caller(c),
		apikey.Request{Label: body.Label, Scopes: body.Scopes, ProjectID: body.ProjectID, ExpiresAt: (*time.Time)(body.ExpiresAt)})
	return answerIssued(c, fiber.StatusCreated, issued, err)
}

func (a api) updateKey(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Label    *string       `json:"label"`
		Disabled *bool         `json:"disabled"`
		Scopes   []store.Scope `json:"scopes"`
	}](c)
	if err != nil {
		return err
	}
	key, err := a.Keys.Update(c.UserContext(), request.Caller(c), request.ID(c), apikey.Change(body))
	return answer(c, fiber.StatusOK, toKeyJSON(key), err)
}

func (a api) rotateKey(c *fiber.Ctx) error {
	issued, err := a.Keys.Rotate(c.UserContext(), request.Caller(c), request.ID(c))
	return answerIssued(c, fiber.StatusOK, issued, err)
}

func (a api) deleteKey(c *fiber.Ctx) error {
	return deleted(c, request.ID(c), a.Keys.Delete(c.UserContext(), request.Caller(c), request.ID(c)))
}
