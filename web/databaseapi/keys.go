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
		ID:         key.ID,
		Label:      key.Label,
		Prefix:     key.Prefix,
		Scopes:     key.Scopes,
		ProjectID:  key.ProjectID,
		ExpiresAt:  (*instant)(key.ExpiresAt),
		LastUsedAt: (*instant)(key.LastUsedAt),
		Disabled:   key.Disabled,
		CreatedAt:  instant(key.CreatedAt),
	}
}

// toIssuedJSON adds the key itself, which is shown this once.
func toIssuedJSON(issued apikey.Issued) keyJSON {
	key := toKeyJSON(issued.Key)
	key.Key = issued.Value
	return key
}

type keyListJSON struct {
	Limit int       `json:"limit"`
	Keys  []keyJSON `json:"keys"`
}

func (a api) listKeys(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	project := query.ID("projectId")
	if query.Err != nil {
		return query.Err
	}
	listing, err := a.Keys.List(c.UserContext(), request.Caller(c), project)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, keyListJSON{Limit: listing.Limit, Keys: reply.Each(listing.Keys, toKeyJSON)})
}

type createKeyBody struct {
	Label     string        `json:"label"`
	Scopes    []store.Scope `json:"scopes"`
	ProjectID id.ID         `json:"projectId"`
	ExpiresAt *request.Time `json:"expiresAt"`
}

func (a api) createKey(c *fiber.Ctx) error {
	body, err := request.JSON[createKeyBody](c)
	if err != nil {
		return err
	}
	if body.Scopes == nil {
		body.Scopes = apikey.DatabaseScopes
	}
	issued, err := a.Keys.Create(c.UserContext(), request.Caller(c), apikey.Request{
		Label:     body.Label,
		Scopes:    body.Scopes,
		ProjectID: body.ProjectID,
		ExpiresAt: (*time.Time)(body.ExpiresAt),
	})
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusCreated, toIssuedJSON(issued))
}

type updateKeyBody struct {
	Label    *string       `json:"label"`
	Disabled *bool         `json:"disabled"`
	Scopes   []store.Scope `json:"scopes"`
}

func (a api) updateKey(c *fiber.Ctx) error {
	body, err := request.JSON[updateKeyBody](c)
	if err != nil {
		return err
	}
	key, err := a.Keys.Update(c.UserContext(), request.Caller(c), request.ID(c), apikey.Change(body))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toKeyJSON(key))
}

func (a api) rotateKey(c *fiber.Ctx) error {
	issued, err := a.Keys.Rotate(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toIssuedJSON(issued))
}

func (a api) deleteKey(c *fiber.Ctx) error {
	keyID := request.ID(c)
	if err := a.Keys.Delete(c.UserContext(), request.Caller(c), keyID); err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, removedJSON{ID: keyID})
}
