package dashboard

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/store"
)

func TestEveryRoleAndScopeIsExplained(t *testing.T) {
	for _, role := range store.Roles {
		assert.NotEmpty(t, viewOfRole(role).Hint, role)
	}
	for _, scope := range store.Scopes {
		assert.NotEmpty(t, viewOfScope(scope).Hint, scope)
	}
}
