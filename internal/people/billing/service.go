// Package billing holds the rules for credits and the packs that they buy.
package billing

import (
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/store"
)

// These limits keep every sum exact, in the store and in a JavaScript client.
const (
	maxAmount       = 1_000_000_000
	maxBalance      = 1_000_000_000_000
	maxSlots        = 1_000_000
	maxStorageBytes = 1 << 50
)

// Service adjusts balances and trades credits for packs.
type Service struct {
	store     *store.Store
	databases *database.Service
	quotas    *quota.Enforcer
}

// NewService makes the service.
func NewService(st *store.Store, databases *database.Service, quotas *quota.Enforcer) *Service {
	return &Service{store: st, databases: databases, quotas: quotas}
}
