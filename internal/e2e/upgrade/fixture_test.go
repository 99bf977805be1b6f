package upgrade_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// The parts of a fixture. Beside them is a dump of each server, under the server's name.
const (
	manifestFile  = "manifest.json"
	exchangesFile = "exchanges.jsonl"
	// dataFolder holds every file of the data directory that is not a server's.
	dataFolder = "data"
)

// The local servers, by the names of their folders in the data directory.
const (
	storeServer    = "store"
	postgresServer = "postgres"
	mariadbServer  = "mariadb"
)

var serverNames = []string{storeServer, postgresServer, mariadbServer}

// manifest is what a release handed out, and what it showed of its data. Old fixtures must still
// decode into it, so its fields are only ever added to.
type manifest struct {
	Commit string
	// StoppedAt is when the release stopped, and its data was saved.
	StoppedAt time.Time

	Accounts []account
	// Callers holds each cookie, login token and key, by the name that exchanges use.
	Callers   map[string]header
	Databases []database
	Grants    []grant
	Backups   []backup
	// Next is the databases that the release went on to make, after it was started again.
	Next []nextDatabase
}

type header struct{ Name, Value string }

type account struct {
	Name, UID, Password string
	Suspended           bool `json:",omitempty"`
	// InitialPassword is set if an admin chose the password, so that it must be changed first.
	InitialPassword bool `json:",omitempty"`
	// Ledger is the rows that the Packs page showed.
	Ledger []ledgerRow `json:",omitempty"`
}

type database struct {
	Owner, Engine, ID, DBName, URL string
	// RetiredURL is the connection string from before a rotate, if there was one.
	RetiredURL string `json:",omitempty"`
	Contents   []reading
}

type grant struct {
	Name, URL       string
	Revoked, Writes bool `json:",omitempty"`
	Contents        []reading
}

type backup struct {
	Name, Owner, ID, SHA256 string
	// Contents is what the database held when the backup was taken.
	Contents []reading
}

type nextDatabase struct{ Owner, Engine, DBName string }

// exchange is a request, and what the release answered to it.
type exchange struct {
	// Caller is one of the manifest's callers, or empty for a request without credentials.
	Caller         string `json:",omitempty"`
	Method, Path   string
	Body           string `json:",omitempty"`
	IdempotencyKey string `json:",omitempty"`

	Status int
	Answer json.RawMessage
}

// client calls a Cubby as one of the callers.
func (m manifest) client(cubby *cubbytest.Cubby, caller string) cubbytest.Client {
	if caller == "" {
		return cubby.Anonymous()
	}
	credentials := m.Callers[caller]
	return cubby.Anonymous().With(credentials.Name, credentials.Value)
}

// send makes an exchange's request.
func (m manifest) send(cubby *cubbytest.Cubby, e exchange) cubbytest.Response {
	client := m.client(cubby, e.Caller)
	if e.IdempotencyKey != "" {
		client = client.With("Idempotency-Key", e.IdempotencyKey)
	}
	return client.Do(e.Method, e.Path, e.Body)
}

// These name an account's callers.
func cookieOf(username string) string { return username + "'s cookie" }
func tokenOf(username string) string  { return username + "'s token" }

func dumpFile(fixture, server string) string { return filepath.Join(fixture, server+".sql") }

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

// decodeAll reads the JSON values in a file. A field that T lacks is an error, since it would go unchecked.
func decodeAll[T any](t *testing.T, path string) []T {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(readFile(t, path)))
	decoder.DisallowUnknownFields()
	var values []T
	for decoder.More() {
		var value T
		require.NoError(t, decoder.Decode(&value), path)
		values = append(values, value)
	}
	require.NotEmpty(t, values, path)
	return values
}
