package apikey

import (
	"slices"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

// The default scopes: DatabaseScopes in the dashboard and the database API, AccessScopes in the access API.
var (
	DatabaseScopes = []store.Scope{store.ScopeRead, store.ScopeWrite}
	AccessScopes   = []store.Scope{store.ScopeAccess}
)

// cleanScopes puts scopes in their usual order, and refuses unknown ones and an empty list.
func cleanScopes(asked []store.Scope) ([]store.Scope, error) {
	unknown := slices.ContainsFunc(asked, func(s store.Scope) bool { return !slices.Contains(store.Scopes, s) })
	if unknown || len(asked) == 0 {
		return nil, fault.Field("scopes",
			"Choose one or more of the scopes databases:read, databases:write, databases:delete, access and keys:manage.")
	}
	var clean []store.Scope
	for _, scope := range store.Scopes {
		if slices.Contains(asked, scope) {
			clean = append(clean, scope)
		}
	}
	return clean, nil
}

// checkWithin stops a key from making or revoking one that can do more, or for longer, than itself.
func checkWithin(by caller.Caller, key store.Key) error {
	if by.Key == nil {
		return nil
	}
	for _, scope := range key.Scopes {
		if err := by.RequireScope(scope); err != nil {
			return err
		}
	}
	if outlives(key, *by.Key) {
		return fault.New(fault.Forbidden, "An API key cannot manage one that expires later than itself.")
	}
	return nil
}

func outlives(key, other store.Key) bool {
	if other.ExpiresAt == nil {
		return false
	}
	return key.ExpiresAt == nil || key.ExpiresAt.After(*other.ExpiresAt)
}
