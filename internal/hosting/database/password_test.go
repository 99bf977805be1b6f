package database_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestARotateIsRefusedWhileTheServerIsDown(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	w.Postgres.GoDown()
	_, err := w.Databases.Rotate(t.Context(), ada, db.ID)
	apptest.RequireFault(t, err, fault.Unavailable)

	w.Postgres.Heal()
	require.NoError(t, w.App.Keeper.Resume(t.Context()))
	assert.True(t, apptest.LogsIn(t, db.Login), "a caller who was refused keeps the old password")
}

func TestARevealFinishesARotateThatWasCutShort(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)

	w.Postgres.Fail(apptest.Apply)
	_, err := w.Databases.Rotate(t.Context(), ada, db.ID)
	assert.Contains(t, apptest.RequireFault(t, err, fault.Unavailable).Message, "The new password is saved")

	w.Postgres.Heal()
	revealed, err := w.Databases.Reveal(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.True(t, apptest.LogsIn(t, revealed.Login))
	assert.False(t, apptest.LogsIn(t, db.Login))
}

func TestAHeldDatabaseShowsThePasswordThatWorksAfterwards(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	held, err := w.App.Keeper.Hold(t.Context(), db.ID)
	require.NoError(t, err)

	revealed, err := w.Databases.Reveal(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.True(t, revealed.Loading)
	assert.Equal(t, db.Login, revealed.Login)
	assert.NotEqual(t, held.Tenant.Password, revealed.Login.Password)
	assert.False(t, apptest.LogsIn(t, db.Login))

	_, err = w.Databases.Rotate(t.Context(), ada, db.ID)
	apptest.RequireFault(t, err, fault.Conflict)
}

func TestAReadingKeySeesItsProjectAndNoPassword(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	inside, outside := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	project, err := w.Projects.Create(t.Context(), ada, "shop")
	require.NoError(t, err)
	require.NoError(t, w.Databases.Move(t.Context(), ada, inside.ID, project.ID))
	key := w.NewKey(t, ada, apikey.Request{Scopes: []store.Scope{store.ScopeRead}, ProjectID: project.ID})

	assert.Equal(t, []string{inside.Name}, namesOf(t, w, key))
	_, err = w.Databases.Get(t.Context(), key, outside.ID)
	apptest.RequireFault(t, err, fault.NotFound)
	_, err = w.Databases.Reveal(t.Context(), key, inside.ID)
	assert.Equal(t, fault.CodeMissingScope, apptest.RequireFault(t, err, fault.Forbidden).Code)
	_, err = w.Databases.Totals(t.Context(), key, w.NewUser(t).Account)
	apptest.RequireFault(t, err, fault.Forbidden)
}

func TestCheckRepairsAPasswordThatTheTenantChanged(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	apptest.Exec(t, db.Login, "ALTER ROLE CURRENT_USER PASSWORD 'forgotten'")

	repaired, err := w.Databases.Check(t.Context(), ada, db.ID)
	require.NoError(t, err)
	assert.Equal(t, []string{engine.DriftPassword}, repaired)
	assert.True(t, apptest.LogsIn(t, db.Login))
	assert.Contains(t, w.AuditTrail(t, ada), audit.DatabaseRepaired)
}
