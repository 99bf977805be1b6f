package fleet_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/app/doctor"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestMain(m *testing.M) { apptest.Main(m) }

const (
	openToAll   = "GRANT SELECT ON *.* TO PUBLIC"
	closedAgain = "REVOKE SELECT ON *.* FROM PUBLIC"
)

func mariaDBOf(t *testing.T, w *apptest.World) *fleet.Server {
	t.Helper()
	for _, server := range w.App.Fleet.Servers() {
		if server.Kind == engine.MariaDB {
			return server
		}
	}
	require.FailNow(t, "MariaDB is not on offer")
	return nil
}

func create(t *testing.T, w *apptest.World, by caller.Caller, name string) (database.Created, error) {
	return w.Databases.Create(t.Context(), by, database.Request{Name: name, Engine: string(engine.MariaDB)})
}

func conditions(t *testing.T, w *apptest.World) []alert.Condition {
	t.Helper()
	found, err := w.App.Doctor.Finder.Current(t.Context())
	require.NoError(t, err)
	return found
}

// catchUp first waits for the last trial's lock, which the store may take a moment to let go of.
func catchUp(t *testing.T, w *apptest.World, server *fleet.Server) {
	t.Helper()
	require.NoError(t, w.Store.WithLock(t.Context(), server.ID.For("trial"), func(context.Context) error { return nil }))
	require.NoError(t, w.App.Fleet.CatchUpTrial(t.Context(), server))
}

func trialTenants(t *testing.T, w *apptest.World) []string {
	t.Helper()
	names, err := w.MariaDB.Inventory(t.Context())
	require.NoError(t, err)
	var tenants []string
	for _, name := range names {
		if w.App.Fleet.IsTrialTenant(name) {
			tenants = append(tenants, name)
		}
	}
	return tenants
}

func TestAServerThatFailsOnIsolationTakesNoDatabases(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ctx, admin, ada := t.Context(), w.NewAdmin(t), w.NewUser(t)
	_, err := w.Servers.Update(ctx, admin, mariaDBOf(t, w).ID, fleet.Change{Draining: new(true)})
	require.NoError(t, err)
	server, err := testserver.MariaDB()
	require.NoError(t, err)
	defer server.Close()
	add := fleet.Change{Name: new("second"), URL: &server.AdminURL}

	require.NoError(t, server.Exec(openToAll))
	_, err = w.Servers.Add(ctx, admin, add)
	refusal := apptest.RequireFault(t, err, fault.Invalid)
	assert.Contains(t, refusal.Message, "Fail to reach each other")
	assert.Contains(t, refusal.Message, "SHOW GRANTS FOR PUBLIC")
	assert.Len(t, w.App.Fleet.Servers(), 2)

	require.NoError(t, server.Exec(closedAgain))
	added, err := w.Servers.Add(ctx, admin, add)
	require.NoError(t, err)
	assert.False(t, added.Trial.Failed())
	shop, err := create(t, w, ada, "shop")
	require.NoError(t, err)
	defer func() {
		second, _ := w.App.Fleet.Server(added.ID, engine.MariaDB)
		second.Engine.Close()
	}()

	require.NoError(t, server.Exec(openToAll))
	_, err = w.Servers.Try(ctx, ada, added.ID)
	apptest.RequireFault(t, err, fault.Forbidden)
	tried, err := w.Servers.Try(ctx, admin, added.ID)
	require.NoError(t, err)
	require.True(t, tried.Trial.Breached)
	_, err = create(t, w, ada, "blog")
	assert.Contains(t, apptest.RequireFault(t, err, fault.Unavailable).Message, "does not keep them apart")
	assert.Contains(t, conditions(t, w)[0].Summary, "not kept apart in the trial on second")
	_, err = w.Databases.Rotate(ctx, ada, shop.ID)
	assert.NoError(t, err, "the databases that it has are still looked after")

	// A trial that cannot tell leaves the verdict standing.
	require.NoError(t, server.Exec(closedAgain))
	undecided := trial.Report{{Name: trial.Create, Outcome: trial.Failed}}
	require.NoError(t, w.Store.SaveIsolation(ctx, added.ID, tried.Trial.Address, undecided))
	_, err = create(t, w, ada, "blog")
	apptest.RequireFault(t, err, fault.Unavailable)

	tried, err = w.Servers.Try(ctx, admin, added.ID)
	require.NoError(t, err)
	assert.False(t, tried.Trial.Failed())
	_, err = create(t, w, ada, "blog")
	assert.NoError(t, err)
	assert.Empty(t, conditions(t, w))
}

func TestAServerThatFailsAnotherStepKeepsWorkingWithAFinding(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	server := mariaDBOf(t, w)
	w.MariaDB.Fail(apptest.Dump)
	_, err := w.App.Fleet.Try(t.Context(), server)
	require.NoError(t, err)

	_, err = create(t, w, w.NewUser(t), "shop")
	assert.NoError(t, err)
	require.Len(t, conditions(t, w), 1)
	assert.Equal(t, alert.DriftFound, conditions(t, w)[0].Type)
	assert.NotContains(t, conditions(t, w)[0].Summary, apptest.ErrInjected.Error(), "an alert quotes no server")
	lines, err := w.App.Doctor.Do(t.Context(), doctor.Job{})
	require.NoError(t, err)
	var findings string
	for _, line := range lines {
		if !line.Fine {
			findings += line.Text
		}
	}
	assert.Contains(t, findings, "MariaDB failed its trial. The step “Back up and restore” failed: "+apptest.ErrInjected.Error())

	w.MariaDB.Heal()
	catchUp(t, w, server)
	assert.Len(t, conditions(t, w), 1, "it is not tried again at once")
	w.ExecInStore(t, "UPDATE server_trials SET tried_at = now() - interval '61 minutes'")
	catchUp(t, w, server)
	assert.Empty(t, conditions(t, w))
}

func TestAServerFromTheSettingsIsExaminedBeforeItsFirstDatabase(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ada := w.NewUser(t)
	server := mariaDBOf(t, w)
	server.External = true

	err := w.Store.InTx(t.Context(), func(tx *store.Tx) error {
		_, err := w.App.Fleet.Place(t.Context(), tx, engine.MariaDB, fleet.Needs{})
		return err
	})
	apptest.RequireFault(t, err, fault.Unavailable)

	// The create waits for the steps about isolation, and for no others.
	reached, resume := w.MariaDB.Stall(apptest.Dump)
	caughtUp := make(chan error)
	go func() { caughtUp <- w.App.Fleet.CatchUpTrial(t.Context(), server) }()
	_, err = create(t, w, ada, "shop")
	assert.NoError(t, err)
	<-reached

	require.NotEmpty(t, trialTenants(t, w))
	require.NoError(t, w.App.Inspector.Sweep(t.Context(), server.ID))
	findings, err := w.Drift.Findings(t.Context(), w.NewAdmin(t), store.Page{Limit: 1000})
	require.NoError(t, err)
	for _, finding := range findings {
		assert.False(t, w.App.Fleet.IsTrialTenant(finding.Subject), "a trial's tenant is no orphan")
	}
	w.ExecInStore(t, "DELETE FROM findings") // They are about other tests' databases.
	resume()
	require.NoError(t, <-caughtUp)

	w.MariaDB.Fail(apptest.Create)
	catchUp(t, w, server)
	trials, err := w.Store.ServerTrials(t.Context())
	require.NoError(t, err)
	assert.False(t, trials[server.ID].Failed(), "it is not tried again at once")

	w.ExecInStore(t, "UPDATE server_trials SET tried_at = now() - interval '25 hours'")
	catchUp(t, w, server)
	require.Len(t, conditions(t, w), 1, "its settings may change, so it is tried every day")

	w.MariaDB.Heal()
	w.ExecInStore(t, "UPDATE server_trials SET tried_at = now() - interval '6 minutes'")
	catchUp(t, w, server)
	assert.Empty(t, conditions(t, w), "a trial that could not tell is repeated soon")
}

func TestATrialThatAnOutageCutsShortIsNotRecordedAndLeavesNothing(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	server := mariaDBOf(t, w)
	w.MariaDB.Intercept(apptest.Sizes, func(context.Context, func() error) error {
		w.MariaDB.GoDown()
		return apptest.ErrInjected
	})
	_, err := w.App.Fleet.Try(t.Context(), server)
	apptest.RequireFault(t, err, fault.Unavailable)

	w.MariaDB.Heal()
	require.NoError(t, server.Ready(t.Context()))
	require.NotEmpty(t, trialTenants(t, w))
	catchUp(t, w, server)
	assert.Empty(t, trialTenants(t, w))
	assert.Empty(t, conditions(t, w))
}

func TestABreachDoesNotPassToTheLocalServerThatReplacesAnExternalOne(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	server := mariaDBOf(t, w)
	breach := trial.Report{{Name: trial.Login, Outcome: trial.Breached}}
	require.NoError(t, w.Store.SaveIsolation(t.Context(), server.ID, []byte("elsewhere"), breach))

	options := fleet.Options{Configured: []fleet.Endpoint{server.Endpoint}}
	_, err := fleet.New(t.Context(), w.Store, secret.NewKeyring(secret.NewKey()), options, apptest.Logger(t))
	require.NoError(t, err)
	_, err = create(t, w, w.NewUser(t), "shop")
	assert.NoError(t, err)
}

func TestAFailureAtAnEarlierAddressIsNoFinding(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ctx, server := t.Context(), mariaDBOf(t, w)
	failed := trial.Report{{Name: trial.Size, Outcome: trial.Failed}}
	err := w.Store.InTx(ctx, func(tx *store.Tx) error { return tx.SaveServerTrial(ctx, server.ID, []byte("old"), failed) })
	require.NoError(t, err)
	require.Len(t, conditions(t, w), 1)

	apart := trial.Report{{Name: trial.Isolation, Outcome: trial.Passed}, {Name: trial.Login, Outcome: trial.Passed}}
	require.NoError(t, w.Store.SaveIsolation(ctx, server.ID, []byte("new"), apart))
	assert.Empty(t, conditions(t, w))
}
