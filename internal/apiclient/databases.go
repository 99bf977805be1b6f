package apiclient

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Database has the fields that the client reads. Encoded as JSON it is the API's whole answer,
// other fields included.
type Database struct {
	ID, Name, Status, ConnectionString string
	Engine                             engine.Kind
	SizeBytes                          int64

	whole json.RawMessage
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Database) UnmarshalJSON(data []byte) error {
	type fields Database // This type has no methods, so decoding it does not come back here.
	d.whole = bytes.Clone(data)
	return json.Unmarshal(data, (*fields)(d))
}

// MarshalJSON implements json.Marshaler.
func (d Database) MarshalJSON() ([]byte, error) { return d.whole, nil }

// Request asks for a new database.
type Request struct {
	Name       string `json:"name"`
	Engine     string `json:"engine,omitzero"`
	TTLSeconds *int64 `json:"ttlSeconds,omitzero"`
}

// List gives the key's databases, without secrets.
func (c Client) List(ctx context.Context) ([]Database, error) {
	list, err := call[struct{ Databases []Database }](ctx, c, http.MethodGet, "", nil)
	return list.Databases, err
}

// Create makes a database.
func (c Client) Create(ctx context.Context, request Request) (Database, error) {
	body, _ := json.Marshal(request) // Strings and numbers always encode.
	return call[Database](ctx, c, http.MethodPost, "", body)
}

// Reveal gives a database with its connection string.
func (c Client) Reveal(ctx context.Context, nameOrID string) (Database, error) {
	databaseID, err := c.findID(ctx, nameOrID)
	if err != nil {
		return Database{}, err
	}
	return call[Database](ctx, c, http.MethodGet, "/"+databaseID, nil)
}

// Rotate sets a new password.
func (c Client) Rotate(ctx context.Context, nameOrID string) (Database, error) {
	databaseID, err := c.findID(ctx, nameOrID)
	if err != nil {
		return Database{}, err
	}
	return call[Database](ctx, c, http.MethodPost, "/"+databaseID+"/rotate", nil)
}

// findID tries the text as a name first, and then as an id. A failure to list matters only for a
// name, so that a key which may not list can still use an id.
func (c Client) findID(ctx context.Context, nameOrID string) (string, error) {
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
