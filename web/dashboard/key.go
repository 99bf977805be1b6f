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

// withKey gives a handler the caller's key that the route's :id names. It looks in the caller's
// list, because Keys.Get would give an admin anyone's.
func (h *handlers) withKey(handle func(*fiber.Ctx, keyview.Key) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		listing, err := h.Keys.List(c.UserContext(), request.Caller(c), id.ID{})
		if err != nil {
			return err
		}
		for _, key := range listing.Keys {
			if key.ID == request.ID(c) {
				return handle(c, viewOfKey(key, nil))
			}
		}
		return fault.Missing("API key")
	}
}

// baseURL is where scripts reach Cubby.
func (h *handlers) baseURL(c *fiber.Ctx) string { return cmp.Or(h.publicURL, c.BaseURL()) }

func (h *handlers) listKeys(c *fiber.Ctx) error {
	listing, err := h.Keys.List(c.UserContext(), request.Caller(c), id.ID{})
	if err != nil {
		return err
	}
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	keys, pages := paginate(c, listing.Keys)
	overview := keyview.Overview{Active: listing.Active, Limit: listing.Limit, Pages: pages, BaseURL: h.baseURL(c)}
	for _, key := range keys {
		overview.Keys = append(overview.Keys, viewOfKey(key, projects))
	}
	return render(c, keyview.List(overview))
}

func (h *handlers) newKeyDialog(c *fiber.Ctx) (formView, error) {
	projects, err := h.projects(c)
	if err != nil {
		return nil, err
	}
	return about(keyview.Choices{Scopes: scopeChoices(), Projects: projects}, keyview.Create), nil
}

func (h *handlers) newKeyForm(c *fiber.Ctx) error {
	dialog, err := h.newKeyDialog(c)
	if err != nil {
		return err
	}
	return render(c, dialog(ui.FormState{Values: url.Values{"scopes": texts(apikey.DatabaseScopes)}}))
}

func (h *handlers) createKey(c *fiber.Ctx) error {
	dialog, err := h.newKeyDialog(c)
	if err != nil {
		return err
	}
	form := readForm(c)
	req := apikey.Request{
		Label:     form.Get("label"),
		Scopes:    ticks[store.Scope](form, "scopes"),
		ProjectID: form.id("project"),
		ExpiresAt: form.fromNow("expires"),
	}
	if form.err != nil {
		return form.err
	}
	issued, err := h.Keys.Create(c.UserContext(), request.Caller(c), req)
	if err != nil {
		return refuse(c, err, dialog)
	}
	return render(c, keyview.Issued(issued.Value, h.baseURL(c)))
}

func editKeyDialog(key keyview.Key) formView {
	return func(form ui.FormState) ui.View { return keyview.Edit(key, scopeChoices(), form) }
}

func editKeyForm(c *fiber.Ctx, key keyview.Key) error {
	form := ui.FormState{Values: url.Values{"label": {key.Label}, "scopes": key.Scopes}}
	return render(c, editKeyDialog(key)(form))
}

func (h *handlers) editKey(c *fiber.Ctx, key keyview.Key) error {
	form := readForm(c)
	change := apikey.Change{Label: new(form.Get("label")), Scopes: ticks[store.Scope](form, "scopes")}
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), key.ID, change); err != nil {
		return refuse(c, err, editKeyDialog(key))
	}
	return done(c, ui.KeysURL, "Saved the key.")
}

func (h *handlers) disableKey(c *fiber.Ctx, key keyview.Key) error {
	change := apikey.Change{Disabled: new(true)}
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), key.ID, change); err != nil {
		return err
	}
	return done(c, ui.KeysURL, "Disabled “"+key.Name()+"”.")
}

func (h *handlers) enableKey(c *fiber.Ctx, key keyview.Key) error {
	change := apikey.Change{Disabled: new(false)}
	if _, err := h.Keys.Update(c.UserContext(), request.Caller(c), key.ID, change); err != nil {
		return err
	}
	return done(c, ui.KeysURL, "Enabled “"+key.Name()+"”.")
}

func rotateKeyForm(c *fiber.Ctx, key keyview.Key) error {
	return render(c, keyview.Rotate(key, ui.FormState{}))
}

func (h *handlers) rotateKey(c *fiber.Ctx, key keyview.Key) error {
	issued, err := h.Keys.Rotate(c.UserContext(), request.Caller(c), key.ID)
	if err != nil {
		return refuse(c, err, about(key, keyview.Rotate))
	}
	return render(c, keyview.Issued(issued.Value, h.baseURL(c)))
}

func deleteKeyForm(c *fiber.Ctx, key keyview.Key) error {
	return render(c, keyview.Delete(key, ui.FormState{}))
}

func (h *handlers) deleteKey(c *fiber.Ctx, key keyview.Key) error {
	if err := h.Keys.Delete(c.UserContext(), request.Caller(c), key.ID); err != nil {
		return refuse(c, err, about(key, keyview.Delete))
	}
	return done(c, ui.KeysURL, "Deleted “"+key.Name()+"”.")
}
