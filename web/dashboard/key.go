package dashboard

import (
	"cmp"
	"net/url"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/keyview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// withKey gives a handler the caller's key that the route's :id names.
func (h *handlers) withKey(handle func(*fiber.Ctx, keyview.Key) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		listing, err := h.Keys.List(c.UserContext(), request.Caller(c), id.ID{})
		if err != nil {
			return err
		}
		for _, key := range listing.Keys {
			if key.ID == request.ID(c) {
				return handle(c, keyview.Key{Key: key})
			}
		}
		return fault.Missing("API key")
	}
}

func (h *handlers) listKeys(c *fiber.Ctx) error {
	listing, err := h.Keys.List(c.UserContext(), request.Caller(c), id.ID{})
	projects, projectsErr := h.projects(c)
	if err := cmp.Or(err, projectsErr); err != nil {
		return err
	}
	keys, pages := paginate(c, listing.Keys)
	overview := keyview.Overview{Active: listing.Active, Limit: listing.Limit, Pages: pages, BaseURL: h.baseURL(c)}
	for _, key := range keys {
		overview.Keys = append(overview.Keys, keyview.Key{Key: key, Project: projectName(projects, key.ProjectID)})
	}
	return render(c, keyview.List(overview))
}

func (h *handlers) newKeyForm(c *fiber.Ctx) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	return render(c, keyview.Create(projects, ui.FormState{Values: url.Values{"scopes": texts(apikey.DatabaseScopes)}}))
}

func (h *handlers) createKey(c *fiber.Ctx) error {
	form := readForm(c)
	req := apikey.Request{Label: form.Get("label"), Scopes: ticks[store.Scope](form, "scopes"), ProjectID: form.id("project"), ExpiresAt: form.fromNow("expires")}
	projects, err := h.projects(c)
	if err := cmp.Or(err, form.err); err != nil {
		return err
	}
	issued, err := h.Keys.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return keyview.Create(projects, form) })
	}
	return render(c, keyview.Issued(issued.Value, h.baseURL(c)))
}

func editKeyForm(c *fiber.Ctx, key keyview.Key) error {
	return render(c, keyview.Edit(key, ui.FormState{Values: url.Values{"label": {key.Label}, "scopes": texts(key.Scopes)}}))
}

func (h *handlers) editKey(c *fiber.Ctx, key keyview.Key) error {
	form := readForm(c)
	change := apikey.Change{Label: new(form.Get("label")), Scopes: ticks[store.Scope](form, "scopes")}
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), request.ID(c), change); err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return keyview.Edit(key, form) })
	}
	return done(c, ui.KeysURL, "Saved the key.")
}

func (h *handlers) disableKey(c *fiber.Ctx, key keyview.Key) error {
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), request.ID(c), apikey.Change{Disabled: new(true)}); err != nil {
		return err
	}
	return done(c, ui.KeysURL, "Disabled “"+key.Name()+"”.")
}

func (h *handlers) enableKey(c *fiber.Ctx, key keyview.Key) error {
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), request.ID(c), apikey.Change{Disabled: new(false)}); err != nil {
		return err
	}
	return done(c, ui.KeysURL, "Enabled “"+key.Name()+"”.")
}

func rotateKeyForm(c *fiber.Ctx, key keyview.Key) error {
	return render(c, keyview.Rotate(key, ui.FormState{}))
}

func (h *handlers) rotateKey(c *fiber.Ctx, key keyview.Key) error {
	issued, err := h.Keys.Rotate(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return keyview.Rotate(key, form) })
	}
	return render(c, keyview.Issued(issued.Value, h.baseURL(c)))
}

func deleteKeyForm(c *fiber.Ctx, key keyview.Key) error {
	return render(c, keyview.Delete(key, ui.FormState{}))
}

func (h *handlers) deleteKey(c *fiber.Ctx, key keyview.Key) error {
	if err := h.Keys.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return refuse(c, err, func(form ui.FormState) ui.View { return keyview.Delete(key, form) })
	}
	return done(c, ui.KeysURL, "Deleted “"+key.Name()+"”.")
}
