package database_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestACreateThatFailsWhileTheStoreIsDownIsNotFinishedLater(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	req := database.Request{Name: "shop", Engine: "postgres", IdempotencyKey: "once"}
	failWithTheStore := func() {
		w.Postgres.Intercept(apptest.Create, func(context.Context, func() error) error {
			w.ExecInStore(t, "ALTER TABLE databases RENAME TO unreachable")
			return apptest.ErrInjected
		})
		_, err := w.Databases.Create(t.Context(), ada, req)
		require.Error(t, err)
		w.Postgres.Heal()
		w.ExecInStore(t, "ALTER TABLE unreachable RENAME TO databases")
	}

	failWithTheStore()
	require.NoError(t, w.App.Keeper.Resume(t.Context()))
	rows, err := w.Store.DatabasesOf(t.Context(), ada.Account.ID)
	require.NoError(t, err)
	assert.Empty(t, rows)

	failWithTheStore()
	repeated, err := w.Databases.Create(t.Context(), ada, req)
	require.NoError(t, err, "a repeat that comes before the job makes it anew")
	assert.True(t, apptest.LogsIn(t, repeated.Login))
}

func TestANewDatabaseWorksAndIsAudited(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	created, err := w.Databases.Create(t.Context(), ada, named("shop"))
	require.NoError(t, err)
	assert.Equal(t, "up_"+ada.Account.Slug()+"_1", created.DBName)
	assert.Zero(t, created.OperationID)
	assert.True(t, apptest.Writes(t, created.Login))
	assert.Equal(t, state.Active, w.StateOf(t, created.ID))
	assert.Equal(t, []audit.Type{audit.DatabaseCreated}, w.AuditTrail(t, ada))
}

func TestABadRequestNamesItsFieldAndMakesNothing(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	source := w.NewDatabase(t, ada, engine.Postgres)

	for _, c := range []struct {
		field   string
		request database.Request
	}{
		{"name", named("")},
		{"name", named("-dash")},
		{"name", named("naïve")},
		{"name", named(strings.Repeat("n", 64))},
		{"engine", database.Request{Name: "a", Engine: "oracle"}},
		{"engine", database.Request{Name: "a", Engine: "mariadb"}},
		{"engine", database.Request{Name: "a", Engine: "mongo", Origin: database.Origin{CloneOf: source.ID}}},
		{"cloneOf", database.Request{Name: "a", Origin: database.Origin{CloneOf: source.ID, FromBackup: id.New()}}},
		{"ttlSeconds", database.Request{Name: "a", Engine: "postgres", TTLSeconds: new(int64(59))}},
		{"ttlSeconds", database.Request{Name: "a", Engine: "postgres", TTLSeconds: new(int64(604801))}},
	} {
		_, err := w.Databases.Create(t.Context(), ada, c.request)
		assert.Equal(t, c.field, apptest.RequireFault(t, err, fault.Invalid).Field, "%+v", c.request)
	}
	assert.Equal(t, 1, slotsUsed(t, w, ada))
}

func TestANameIsTakenInAnyCaseAndANumberNeverComesAgain(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	first, err := w.Databases.Create(t.Context(), ada, named("Shop"))
	require.NoError(t, err)

	_, err = w.Databases.Create(t.Context(), ada, named("sHOP"))
	apptest.RequireFault(t, err, fault.Conflict)

	require.NoError(t, w.Databases.Delete(t.Context(), ada, first.ID, keepBackup))
	second, err := w.Databases.Create(t.Context(), ada, named("shop"))
	require.NoError(t, err)
	assert.Equal(t, "up_"+ada.Account.Slug()+"_2", second.DBName)
}

func TestCreatesAtOnceNeverExceedTheSlots(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	var creates sync.WaitGroup
	codes := make([]fault.Code, 8)
	for i := range codes {
		creates.Go(func() {
			if _, err := w.Databases.Create(t.Context(), ada, named(fmt.Sprint("db", i))); err != nil {
				codes[i] = fault.From(err).Code
			}
		})
	}
	creates.Wait()

	refused := slices.DeleteFunc(codes, func(code fault.Code) bool { return code != fault.CodeOutOfSlots })
	assert.Len(t, refused, 5)
	assert.Len(t, namesOf(t, w, ada), 3)
}

func TestACreateThatFailsLeavesNothing(t *testing.T) {
	for name, fail := range map[string]func(*apptest.Engine){
		"the server is down":    (*apptest.Engine).GoDown,
		"the create is refused": func(e *apptest.Engine) { e.Fail(apptest.Create) },
		"its answer is lost":    func(e *apptest.Engine) { e.FailAfter(apptest.Create) },
	} {
		t.Run(name, func(t *testing.T) {
			w := apptest.New(t)
			ada := w.NewUser(t)
			request := named("shop")
			request.IdempotencyKey = "once"

			fail(w.Postgres)
			_, err := w.Databases.Create(t.Context(), ada, request)
			assert.Equal(t, fault.CodeEngineUnavailable, apptest.RequireFault(t, err, fault.Unavailable).Code)
			assert.Zero(t, slotsUsed(t, w, ada))
			assert.Equal(t, []audit.Type{audit.DatabaseCreated, audit.DatabaseCreateFailed}, w.AuditTrail(t, ada))

			w.Postgres.Heal()
			require.NoError(t, w.App.Keeper.Resume(t.Context()))
			assert.False(t, w.OnServer(t, firstDatabaseOf(ada)))
			retried, err := w.Databases.Create(t.Context(), ada, request)
			require.NoError(t, err, "the name and the idempotency key are free again")
			assert.True(t, apptest.LogsIn(t, retried.Login))
		})
	}
}

func firstDatabaseOf(owner caller.Caller) database.Revealed {
	var db database.Revealed
	db.Engine = engine.Postgres
	db.DBName, db.DBUser = db.Engine.Names(owner.Account.Slug(), 1)
	return db
}

func TestADatabaseBeingMadeTakesASlotAndIsNotListed(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	reached, resume := w.Postgres.Stall(apptest.Create)

	var create errgroup.Group
	create.Go(func() error {
		_, err := w.Databases.Create(t.Context(), ada, named("shop"))
		return err
	})
	<-reached
	assert.Equal(t, 1, slotsUsed(t, w, ada))
	assert.Empty(t, namesOf(t, w, ada))

	resume()
	require.NoError(t, create.Wait())
	assert.Equal(t, []string{"shop"}, namesOf(t, w, ada))
}

func TestACopyNeedsRoomForItsSource(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	source := w.NewDatabase(t, ada, engine.Postgres)
	clone := database.Request{Name: "copy", Origin: database.Origin{CloneOf: source.ID}}

	w.Resize(t, source, w.Settings.Tiers.Free.StorageBytes/2+1)
	_, err := w.Databases.Create(t.Context(), ada, clone)
	assert.Equal(t, fault.CodeOutOfStorage, apptest.RequireFault(t, err, fault.Exhausted).Code)

	w.Resize(t, source, w.Settings.Tiers.Free.StorageBytes/2)
	_, err = w.Databases.Create(t.Context(), ada, clone)
	assert.NoError(t, err)
}

func TestARepeatedCloneGivesTheSameDatabaseAndOperation(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	source := w.NewDatabase(t, ada, engine.Postgres)
	clone := database.Request{Name: "copy", Origin: database.Origin{CloneOf: source.ID}, IdempotencyKey: "once"}

	first, err := w.Databases.Create(t.Context(), ada, clone)
	require.NoError(t, err)
	again, err := w.Databases.Create(t.Context(), ada, clone)
	require.NoError(t, err)
	assert.Equal(t, first.Login, again.Login)
	assert.Equal(t, first.OperationID, again.OperationID)
	assert.Equal(t, 2, slotsUsed(t, w, ada))
}

func TestNobodyCopiesWhatIsNotTheirs(t *testing.T) {
	w := apptest.New(t)
	ada, eve := w.NewUser(t), w.NewAdmin(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	queued, err := w.Backups.Start(t.Context(), ada, db.ID)
	require.NoError(t, err)

	for _, origin := range []database.Origin{{CloneOf: db.ID}, {FromBackup: queued.BackupID}} {
		_, err := w.Databases.Create(t.Context(), eve, database.Request{Name: "copy", Origin: origin})
		apptest.RequireFault(t, err, fault.NotFound)
	}
}
