package cubbytest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// localAdmin is the superuser of every local server.
const localAdmin = "cubby"

// KillServer is kill -9 for the local "store", "postgres" or "mariadb".
func (c *Cubby) KillServer(t testing.TB, name string) {
	t.Helper()
	lease, err := os.ReadFile(filepath.Join(c.Data, name, "lease"))
	require.NoError(t, err)
	var pid int
	if _, err := fmt.Sscan(string(lease), &pid); err != nil || pid <= 1 {
		return // It is between two runs.
	}
	_ = syscall.Kill(pid, syscall.SIGKILL) // It may be down already.
}

// Store connects to Cubby's store until the test ends.
func (c *Cubby) Store(t testing.TB) *pgx.Conn {
	t.Helper()
	address, err := c.storeURL()
	require.NoError(t, err)
	conn, err := pgx.Connect(t.Context(), address)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func (c *Cubby) storeURL() (string, error) {
	if address := c.Settings["STORE_URL"]; address != "" {
		return address, nil
	}
	return supervisor.StoreURL(c.Data)
}

// State is the data directory's state.json.
type State struct {
	// Ports holds those that no setting named, and Passwords each local server's admin password.
	Ports      map[string]int    `json:"ports,omitempty"`
	Passwords  map[string]string `json:"passwords"`
	SocketRoot string            `json:"socketRoot,omitempty"`
}

// State reads the data directory's state.json.
func (c *Cubby) State(t testing.TB) State {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(c.Data, "state.json"))
	require.NoError(t, err)
	var state State
	require.NoError(t, json.Unmarshal(content, &state))
	return state
}

// SuperURL logs in to a database on the local "postgres" or "mariadb" as its superuser, over the
// unix socket. It lets a test see what a tenant cannot, such as a database that is being loaded.
func (c *Cubby) SuperURL(t testing.TB, server, database string) string {
	t.Helper()
	state := c.State(t)
	sockets := filepath.Join(cmp.Or(state.SocketRoot, c.Data), server, "run")
	address := dburl.URL{User: localAdmin, Password: state.Passwords[server], Database: database}
	if server == "mariadb" {
		address.Scheme = "mysql"
		address.Query = url.Values{"socket": {filepath.Join(sockets, "mariadb.sock")}}
		return address.Encode()
	}
	port := cmp.Or(c.Settings["POSTGRES_PORT"], strconv.Itoa(state.Ports["postgres"]))
	address.Scheme = "postgres"
	address.Query = url.Values{"host": {sockets}, "port": {port}}
	return address.Encode()
}
