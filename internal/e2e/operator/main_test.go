// Package operator_test starts, stops and breaks Cubbies and their servers, as operators do.
package operator_test

import (
	"maps"
	"sync"
	"testing"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

const (
	access   = cubbytest.AccessAPI
	byKey    = cubbytest.KeyAPI
	byCookie = cubbytest.CookieAPI
)

// The shared servers. A test that stops or pauses a server makes its own.
var postgres, mariadb *testserver.Server

func TestMain(m *testing.M) {
	var starts sync.WaitGroup
	starts.Go(func() { postgres = testserver.Must(testserver.Postgres()) })
	starts.Go(func() { mariadb = testserver.Must(testserver.MariaDB()) })
	starts.Wait()
	defer postgres.Close()
	defer mariadb.Close()
	m.Run()
}

// external gives the settings of a Cubby with a store of its own on the shared servers, whose
// admins are no superusers.
func external(t *testing.T, more cubbytest.Settings) cubbytest.Settings {
	settings := cubbytest.Settings{
		"STORE_URL": postgres.NewDatabase(t), "SECRET_KEY": secret.NewKey().Encode(),
		"POSTGRES_URL": postgres.AdminURL, "MARIADB_URL": mariadb.AdminURL,
	}
	maps.Copy(settings, more)
	return settings
}

// ownServer starts a server that lasts as long as the test.
func ownServer(t *testing.T, start func() (*testserver.Server, error)) *testserver.Server {
	server := testserver.Must(start())
	t.Cleanup(func() { server.Close() })
	return server
}

// onlyMariaDB is external for a test that needs no PostgreSQL database, and so is spared that server's trial.
func onlyMariaDB(t *testing.T, more cubbytest.Settings) cubbytest.Settings {
	settings := external(t, more)
	settings["POSTGRES_URL"] = ""
	return settings
}

// awaitTrials waits until the trials of a first start are over, so that none meets what a test does to a server.
func awaitTrials(t *testing.T, admin cubbytest.Client) {
	t.Helper()
	cubbytest.Eventually(t, "every server has had its trial", func() bool {
		servers := admin.Get(access+"/servers").Want(t, 200)
		return len(servers.JSON("servers.#.trial.tried_at").Array()) == servers.Int("servers.#")
	})
}
