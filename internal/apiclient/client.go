// Package apiclient calls the database API with a key, for `cubby db`.
package apiclient

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	timeout        = time.Minute
	maxAnswerBytes = 64 << 20
)

// Client is a Cubby's address and a key to it.
type Client struct{ URL, Key string }

// Database is what the client reads of a database. It encodes as all that the API said.
type Database struct {
	ID, Name, Status, ConnectionString string
	Engine                             engine.Kind
	SizeBytes                          int64

	whole json.RawMessage
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Database) UnmarshalJSON(data []byte) error {
	type fields Database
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
func (c Client) Reveal(ctx context.Context, name string) (Database, error) {
	return c.callOn(ctx, name, http.MethodGet, "")
}

// Rotate sets a new password.
func (c Client) Rotate(ctx context.Context, name string) (Database, error) {
	return c.callOn(ctx, name, http.MethodPost, "/rotate")
}

// callOn takes a name or an id. An id needs no right to list.
func (c Client) callOn(ctx context.Context, name, method, action string) (Database, error) {
	databases, err := c.List(ctx)
	for _, db := range databases {
		if strings.EqualFold(db.Name, name) {
			return call[Database](ctx, c, method, "/"+db.ID+action, nil)
		}
	}
	if parsed, isID := id.Parse(name); isID {
		return call[Database](ctx, c, method, "/"+parsed.String()+action, nil)
	}
	return Database{}, cmp.Or(err, fmt.Errorf("there is no database named %q; see cubby db list", name))
}

func call[T any](ctx context.Context, c Client, method, path string, body []byte) (data T, err error) {
	if c.Key == "" {
		return data, errors.New("set CUBBY_KEY to a key from the dashboard's API Keys page")
	}
	req, err := http.NewRequestWithContext(ctx, method, strings.TrimRight(c.URL, "/")+"/api/v1/db/databases"+path, bytes.NewReader(body))
	if err != nil || req.URL.Host == "" {
		return data, errors.New("CUBBY_URL must be an address such as https://cubby.example.com")
	}
	req.Header.Set("Authorization", "Bearer "+strings.TrimSpace(c.Key))
	// A redirect would turn a POST into a GET.
	client := http.Client{Timeout: timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	resp, err := client.Do(req)
	if err != nil {
		return data, fmt.Errorf("Cubby does not answer; check CUBBY_URL: %w", err)
	}
	defer resp.Body.Close()
	var answer struct {
		OK    bool
		Data  T
		Error string
	}
	if err := json.NewDecoder(io.LimitReader(resp.Body, maxAnswerBytes)).Decode(&answer); err != nil || !answer.OK {
		return data, errors.New(cmp.Or(answer.Error, fmt.Sprintf("%s answered %s, and not as Cubby would; check CUBBY_URL", req.URL.Host, resp.Status)))
	}
	return answer.Data, nil
}
