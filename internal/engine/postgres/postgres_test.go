package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

var server *testserver.Server

func TestMain(m *testing.M) {
	server = testserver.Must(testserver.Postgres())
	defer server.Close()
	m.Run()
}

// external reaches the server through an admin that is not a superuser.
func external(t *testing.T) *fixture {
	t.Helper()
	return newFixture(t, server.AdminURL)
}

// setUp is external for a parallel test.
func setUp(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	return external(t)
}

func TestConformance(t *testing.T) { setUp(t).Run(t) }

func TestLifecycleAsSuperuser(t *testing.T) {
	t.Parallel()
	newFixture(t, server.SuperURL).Lifecycle(t)
}

// It stops the server, so it runs before the parallel tests.
func TestFirstCallAfterARestart(t *testing.T) {
	f, unused := external(t), external(t)
	tenant := f.Create(t)

	server.Stop()
	outage := unused.Engine.Ping(t.Context())
	require.NoError(t, server.Start())

	require.Error(t, outage)
	f.RequireMode(t, f.Rotate(t, tenant))
	require.NoError(t, unused.Engine.Ping(t.Context()))
}
