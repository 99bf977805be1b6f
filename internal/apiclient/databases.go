package apiclient

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Database is a database, with its connection string if that was revealed.
type Database struct {
	ID, Name, Status, ConnectionString string
	Engine                             engine.Kind
	SizeBytes                          int64
	Missing, WritesPaused              bool
	// OperationID fills a clone that has just been made.
	OperationID string
	whole
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Database) UnmarshalJSON(data []byte) error {
	type fields Database
	return d.keep(data, (*fields)(d))
}

// Condition is the status, or what matters more than that.
func (d Database) Condition() string {
	switch {
	case d.Missing:
		return "missing"
	case d.WritesPaused:
		return "paused"
	}
	return d.Status
}

// Request asks for a new database.
type Request struct {
	Name       string `json:"name"`
	Engine     string `json:"engine,omitzero"`
	Collation  string `json:"collation,omitzero"`
	TTLSeconds *int64 `json:"ttlSeconds,omitzero"`
	CloneOf    string `json:"cloneOf,omitzero"`
}

// List gives the key's databases, without secrets.
func (c Client) List(ctx context.Context) ([]Database, error) {
	list, err := call[struct{ Databases []Database }](ctx, c, http.MethodGet, "/databases", nil)
	return list.Databases, err
}

// Create makes a database.
func (c Client) Create(ctx context.Context, request Request) (Database, error) {
	return call[Database](ctx, c, http.MethodPost, "/databases", request)
}

// Reveal gives a database with its connection string.
func (c Client) Reveal(ctx context.Context, nameOrID string) (Database, error) {
	databaseID, err := c.FindID(ctx, nameOrID)
	if err != nil {
		return Database{}, err
	}
	return c.RevealID(ctx, databaseID)
}

// RevealID is Reveal for a database whose id is known.
func (c Client) RevealID(ctx context.Context, databaseID string) (Database, error) {
	return call[Database](ctx, c, http.MethodGet, "/databases/"+databaseID, nil)
}

// Rotate sets a new password. With force, it does so even for a database that is missing from its server.
func (c Client) Rotate(ctx context.Context, nameOrID string, force bool) (Database, error) {
	databaseID, err := c.FindID(ctx, nameOrID)
	if err != nil {
		return Database{}, err
	}
	path := "/databases/" + databaseID + "/rotate"
	if force {
		path += "?force=true"
	}
	return call[Database](ctx, c, http.MethodPost, path, nil)
}

// FindID tries the text as a name first, and then as an id. A failure to list matters only for a
// name, so that a key which may not list can still use an id.
func (c Client) FindID(ctx context.Context, nameOrID string) (string, error) {
	databases, listErr := c.List(ctx)
	for _, db := range databases {
		if strings.EqualFold(db.Name, nameOrID) {
			return db.ID, nil
		}
	}
	if parsed, isID := id.Parse(nameOrID); isID {
		return parsed.String(), nil
	}
	if listErr != nil {
		return "", listErr
	}
	return "", fmt.Errorf("there is no database named %q; see cubby db list", nameOrID)
}
