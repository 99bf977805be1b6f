package trial_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// ownServer is for one test, which may spoil it for everyone.
func ownServer(t *testing.T, start func() (*testserver.Server, error)) *testserver.Server {
	t.Helper()
	server, err := start()
	require.NoError(t, err)
	t.Cleanup(func() { server.Close() })
	return server
}

func newTrial(t *testing.T, kind engine.Kind, adminURL string) trial.Trial {
	t.Helper()
	admin, err := dburl.Parse(adminURL)
	require.NoError(t, err)
	server, err := driver.Open(kind, admin)
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return trial.Trial{Kind: kind, Server: server, Installation: id.New()}
}

// leftBy lists what is on the server of a trial's tenants.
func leftBy(t *testing.T, tried trial.Trial) []string {
	t.Helper()
	names, err := tried.Server.Inventory(t.Context())
	require.NoError(t, err)
	return slices.DeleteFunc(names, func(name string) bool { return !trial.IsTenant(tried.Installation, name) })
}

// requireFirstFailure runs a trial, and holds its first failure to want, whose Problem and Fix are parts of the whole.
func requireFirstFailure(t *testing.T, tried trial.Trial, want trial.Step) trial.Report {
	t.Helper()
	report := tried.Run(t.Context())
	require.NotEmpty(t, report.Failures())
	first := report.Failures()[0]
	require.Equal(t, want.Name, first.Name, first.Problem)
	assert.Equal(t, want.Outcome, first.Outcome)
	assert.Contains(t, first.Problem, want.Problem)
	assert.Contains(t, first.Fix, want.Fix)
	assert.True(t, report.LeftNothing())
	assert.Empty(t, leftBy(t, tried))
	return report
}
