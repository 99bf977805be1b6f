package dashboard

import (
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/keyview"
	"github.com/cubbydb/cubby/views/projectview"
	"github.com/cubbydb/cubby/views/ui"
)

// viewOfKey names the key's project if that is among projects.
func viewOfKey(k store.Key, projects []projectview.Project) keyview.Key {
	return keyview.Key{
		ID:         k.ID,
		Label:      k.Label,
		Prefix:     k.Prefix,
		Scopes:     texts(k.Scopes),
		Project:    projectName(projects, k.ProjectID),
		Status:     keyStatus(k),
		Disabled:   k.Disabled,
		LastUsedAt: orNever(k.LastUsedAt),
		ExpiresAt:  orNever(k.ExpiresAt),
	}
}

func keyStatus(k store.Key) ui.Status {
	switch {
	case k.Expired():
		return ui.Status{Tone: ui.Warning, Label: "Expired"}
	case k.Disabled:
		return ui.Status{Tone: ui.Neutral, Label: "Disabled"}
	}
	return ui.Status{Tone: ui.Success, Label: "Active"}
}

var scopeHints = map[store.Scope]string{
	store.ScopeRead:       "List databases and read documents. Never a password.",
	store.ScopeWrite:      "Create, reveal and rotate; back up, import, write documents.",
	store.ScopeDelete:     "Delete documents.",
	store.ScopeAccess:     "The access API, within your roles.",
	store.ScopeManageKeys: "Create and revoke keys that can do no more than this one.",
}

func viewOfScope(scope store.Scope) ui.Option {
	return ui.Option{Value: string(scope), Label: string(scope), Hint: scopeHints[scope]}
}

func scopeChoices() []ui.Option { return viewsOf(store.Scopes, viewOfScope) }
