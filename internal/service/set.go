// Package service gathers the services that every surface shares, and runs their background jobs.
package service

import (
	"log/slog"

	"github.com/cubbydb/cubby/internal/account"
	"github.com/cubbydb/cubby/internal/apikey"
	"github.com/cubbydb/cubby/internal/database"
	"github.com/cubbydb/cubby/internal/fleet"
	"github.com/cubbydb/cubby/internal/quota"
	"github.com/cubbydb/cubby/internal/secret"
	"github.com/cubbydb/cubby/internal/store"
)

// Settings are the operator's choices that the services follow.
type Settings struct {
	Tiers quota.Tiers
}

// Set is every service.
type Set struct {
	Accounts  *account.Service
	Keys      *apikey.Service
	Databases *database.Service
	Fleet     *fleet.Fleet

	store *store.Store
	log   *slog.Logger
}

// New wires the services together.
func New(st *store.Store, servers *fleet.Fleet, keyring *secret.Keyring, settings Settings, log *slog.Logger) *Set {
	databases := database.NewService(st, servers, keyring, settings.Tiers, log)
	return &Set{
		Accounts:  account.NewService(st, databases),
		Keys:      apikey.NewService(st),
		Databases: databases,
		Fleet:     servers,
		store:     st,
		log:       log,
	}
}
