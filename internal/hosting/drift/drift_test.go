package drift_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

func serverOf(t *testing.T, w *apptest.World, databaseID id.ID) (*fleet.Server, engine.Tenant) {
	t.Helper()
	target, err := w.App.Keeper.OpenForJob(t.Context(), databaseID)
	require.NoError(t, err)
	return target.Server, target.Tenant
}

// sweep gives what a sweep finds, by subject.
func sweep(t *testing.T, w *apptest.World, server *fleet.Server) map[string]store.Finding {
	t.Helper()
	require.NoError(t, w.App.Inspector.Sweep(t.Context(), server.ID))
	findings, err := w.Store.Findings(t.Context(), store.Page{Limit: 100})
	require.NoError(t, err)
	bySubject := map[string]store.Finding{}
	for _, f := range findings {
		bySubject[f.Subject] = f
	}
	return bySubject
}

// troubles is the text of what the doctor objects to.
func troubles(t *testing.T, w *apptest.World) string {
	t.Helper()
	lines, err := w.App.Inspector.Examine(t.Context())
	require.NoError(t, err)
	var text string
	for _, line := range lines {
		if !line.Fine {
			text += line.Text + "\n"
		}
	}
	return text
}

func TestALoginThatCannotBeRemovedIsAFindingAndTheSweepGoesOn(t *testing.T) {
	w := apptest.New(t)
	db := w.NewDatabase(t, w.NewUser(t), engine.Postgres)
	server, tenant := serverOf(t, w, db.ID)
	abandoned := tenant.GuestName('t', id.FirstAt(time.Now().AddDate(0, 0, -1)))
	guest := engine.Guest{User: abandoned, Password: secret.Token(), Level: engine.Full}
	require.NoError(t, w.Postgres.Admit(t.Context(), tenant, guest))
	apptest.Exec(t, db.Login, "ALTER ROLE CURRENT_USER PASSWORD 'mine'")

	w.Postgres.Fail(apptest.Dismiss)
	findings := sweep(t, w, server)
	assert.Equal(t, store.FindingDrifted, findings[abandoned].Kind)
	assert.Contains(t, findings[abandoned].Detail, apptest.ErrInjected.Error())
	assert.Equal(t, store.FindingRepaired, findings[db.DBName].Kind)

	w.Postgres.Heal()
	assert.Contains(t, troubles(t, w), abandoned)
	assert.NotContains(t, sweep(t, w, server), abandoned)
	assert.NotContains(t, troubles(t, w), abandoned)
}

// fromTheFuture is an engine whose server is newer than any program.
type fromTheFuture struct{ engine.Engine }

func (fromTheFuture) MajorVersion(context.Context) (int, error) { return 99, nil }

func TestAServerNewerThanPgDumpIsAFinding(t *testing.T) {
	w := apptest.New(t)
	server, _ := serverOf(t, w, w.NewDatabase(t, w.NewUser(t), engine.Postgres).ID)
	assert.NotContains(t, troubles(t, w), "pg_dump")

	server.Engine = fromTheFuture{server.Engine}
	const fix = "install the client programs of PostgreSQL 99"
	assert.Contains(t, troubles(t, w), fix)
	assert.Contains(t, sweep(t, w, server)["pg_dump"].Detail, fix)
}
