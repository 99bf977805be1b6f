// Package apikey holds the rules for API keys.
package apikey

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// Prefix starts every key.
	Prefix = "hepgg_db_"
	// MaxLabelLength bounds a label, in characters.
	MaxLabelLength = 100

	// shownLength is how much of a value is kept in the clear, for people to tell their keys apart.
	shownLength = len(Prefix) + 4
)

// Service makes, changes and checks keys.
type Service struct{ store *store.Store }

// NewService makes the service.
func NewService(st *store.Store) *Service { return &Service{store: st} }

// Issued is a key with its value, which is shown this once.
type Issued struct {
	store.Key
	Value string
}

// issue gives a key a new value.
func issue(key store.Key) Issued {
	value := Prefix + secret.Token()
	key.Prefix = value[:shownLength]
	key.Digest = secret.Digest(value)
	return Issued{Key: key, Value: value}
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, key store.Key) error {
	return audit.Record(ctx, tx.Queries, by, what, key.AccountID, audit.Details{
		KeyID:     id.AsUUID(key.ID),
		Name:      key.Label,
		Scopes:    key.Scopes,
		ProjectID: id.AsUUID(key.ProjectID),
		Disabled:  &key.Disabled,
	})
}
