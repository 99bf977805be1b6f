package apptest

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// templateStore is migrated once, and copied for each world.
const templateStore = "migrated_store"

// servers are shared by all the tests of a package. One PostgreSQL holds both stores and tenants.
type servers struct {
	postgres *testserver.Server

	mu           sync.Mutex
	startedMaria *testserver.Server
}

var shared servers

// Main runs a package's tests. Call it from TestMain.
func Main(m *testing.M) {
	shared.postgres = testserver.Must(testserver.Postgres())
	defer shared.close()
	if err := makeTemplateStore(context.Background()); err != nil {
		panic(err)
	}
	m.Run()
}

func (s *servers) mariaDB(t testing.TB) *testserver.Server {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.startedMaria == nil {
		server, err := testserver.MariaDB()
		require.NoError(t, err)
		s.startedMaria = server
	}
	return s.startedMaria
}

func (s *servers) close() {
	s.postgres.Close()
	if s.startedMaria != nil {
		s.startedMaria.Close()
	}
}

func makeTemplateStore(ctx context.Context) error {
	if err := shared.postgres.Exec("CREATE DATABASE "+templateStore, closeToTenants(templateStore)); err != nil {
		return err
	}
	address, err := storeAddress(templateStore)
	if err != nil {
		return err
	}
	st, err := store.Open(ctx, address)
	if err != nil {
		return err
	}
	defer st.Close()
	return st.Migrate(ctx)
}

// newStore gives the URL of a store that is migrated and empty.
func newStore(t testing.TB) string {
	require.NotNil(t, shared.postgres, "TestMain must call apptest.Main")
	name := "store_" + strings.ToLower(id.New().String())
	require.NoError(t, shared.postgres.Exec("CREATE DATABASE "+name+" TEMPLATE "+templateStore, closeToTenants(name)))
	address, err := storeAddress(name)
	require.NoError(t, err)
	return address.Encode()
}

func closeToTenants(name string) string { return "REVOKE ALL ON DATABASE " + name + " FROM PUBLIC" }

func storeAddress(name string) (dburl.URL, error) {
	address, err := dburl.Parse(shared.postgres.SuperURL)
	address.Database = name
	return address, err
}
