package external_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestADatabaseIsRegisteredChangedAndForgottenWithoutBeingTouched(t *testing.T) {
	r := newRegistry(t)
	registered := r.register(t, "Sales")
	assert.True(t, registered.IsRegistered())
	assert.Equal(t, engine.Postgres, registered.Engine)
	assert.NotContains(t, string(registered.SealedPassword), r.db.Login.Password)

	_, err := r.External.Update(t.Context(), r.admin, registered.ID, external.Change{Description: new("Orders")})
	require.NoError(t, err)
	got, err := r.External.Get(t.Context(), r.admin, registered.ID)
	require.NoError(t, err)
	registered.Description = "Orders"
	assert.Equal(t, registered, got)

	require.NoError(t, r.External.Delete(t.Context(), r.admin, registered.ID))
	apptest.RequireFault(t, r.External.Delete(t.Context(), r.admin, registered.ID), fault.NotFound)
	assert.True(t, apptest.Writes(t, r.db.Login))
	assert.Equal(t, []audit.Type{audit.DatabaseRegistered, audit.DatabaseUpdated, audit.DatabaseDeleted}, r.doneByAdmin(t))
}

func TestOnlyAdminsManageRegisteredDatabases(t *testing.T) {
	r := newRegistry(t)
	registered := r.register(t, "Sales")

	for _, by := range []caller.Caller{r.owner, r.NewUser(t, store.RoleViewer)} {
		_, err := r.External.Register(t.Context(), by, r.named("Other"))
		apptest.RequireFault(t, err, fault.Forbidden)
		for _, databaseID := range []id.ID{registered.ID, r.db.ID, id.New()} {
			_, err = r.External.Update(t.Context(), by, databaseID, external.Change{})
			apptest.RequireFault(t, err, fault.Forbidden)
			apptest.RequireFault(t, r.External.Delete(t.Context(), by, databaseID), fault.Forbidden)
		}
	}
}

func TestAProvisionedDatabaseIsNotManagedHere(t *testing.T) {
	r := newRegistry(t)
	_, err := r.External.Update(t.Context(), r.admin, r.db.ID, external.Change{})
	apptest.RequireFault(t, err, fault.Conflict)
	apptest.RequireFault(t, r.External.Delete(t.Context(), r.admin, r.db.ID), fault.Conflict)
}

func TestANameIsTakenInAnyCase(t *testing.T) {
	r := newRegistry(t)
	r.register(t, "Sales")
	other := r.register(t, "Other")

	_, err := r.External.Register(t.Context(), r.admin, r.named("sALES"))
	assert.Equal(t, "name", apptest.RequireFault(t, err, fault.Conflict).Field)
	_, err = r.External.Update(t.Context(), r.admin, other.ID, external.Change{Name: new("sales")})
	assert.Equal(t, "name", apptest.RequireFault(t, err, fault.Conflict).Field)
	assert.Equal(t, []audit.Type{audit.DatabaseRegistered, audit.DatabaseRegistered}, r.doneByAdmin(t))
}

func TestTheEngineMustBeKnownAndNeverChanges(t *testing.T) {
	r := newRegistry(t)
	unknown := r.named("Sales")
	unknown.Engine = new("oracle")
	_, err := r.External.Register(t.Context(), r.admin, unknown)
	assert.Equal(t, "engine", apptest.RequireFault(t, err, fault.Invalid).Field)

	registered := r.register(t, "Sales")
	for _, name := range []string{"mariadb", "oracle", ""} {
		_, err = r.External.Update(t.Context(), r.admin, registered.ID, external.Change{Engine: &name})
		assert.Equal(t, "engine", apptest.RequireFault(t, err, fault.Invalid).Field)
	}
	_, err = r.External.Update(t.Context(), r.admin, registered.ID, external.Change{Engine: new("PostgreSQL")})
	assert.NoError(t, err)
}

func TestALoginThatDoesNotWorkIsNamedAndNotKept(t *testing.T) {
	const wrong = "not the password"
	r := newRegistry(t)
	bad := r.named("Other")
	bad.Password = new(wrong)
	_, err := r.External.Register(t.Context(), r.admin, bad)
	assert.Contains(t, apptest.RequireFault(t, err, fault.Invalid).Message, "login of "+r.db.DBUser)
	assert.NotContains(t, err.Error(), wrong)

	registered := r.register(t, "Sales")
	badReader := external.Change{ReadUsername: new("reader"), ReadPassword: new(wrong)}
	_, err = r.External.Update(t.Context(), r.admin, registered.ID, badReader)
	assert.Contains(t, apptest.RequireFault(t, err, fault.Invalid).Message, "login of reader")
	assert.NotContains(t, err.Error(), wrong)

	assert.Equal(t, []string{"Sales", r.db.Name}, r.namesSeenBy(t, r.admin))
	assert.Equal(t, registered, r.list(t, r.admin)[0])
}

func TestALoginIsTriedOnlyWhenItChanges(t *testing.T) {
	r := newRegistry(t)
	registered := r.register(t, "Sales")
	rotated, err := r.Databases.Rotate(t.Context(), r.owner, r.db.ID)
	require.NoError(t, err)

	_, err = r.External.Update(t.Context(), r.admin, registered.ID, r.named("Renamed"))
	assert.NoError(t, err)
	_, err = r.External.Update(t.Context(), r.admin, registered.ID, external.Change{SSLMode: new("disable")})
	apptest.RequireFault(t, err, fault.Invalid)
	_, err = r.External.Update(t.Context(), r.admin, registered.ID, external.Change{Password: &rotated.Login.Password})
	assert.NoError(t, err)
}

// doneByAdmin lists the types of the admin's audit events, oldest first.
func (r registry) doneByAdmin(t *testing.T) []audit.Type {
	t.Helper()
	filter := store.AuditFilter{PerformedBy: r.admin.Account.ID, Page: store.Page{Limit: 100}}
	events, err := r.Audit.List(t.Context(), r.admin, filter)
	require.NoError(t, err)
	var types []audit.Type
	for _, event := range slices.Backward(events) {
		types = append(types, audit.Type(event.Type))
	}
	return types
}

// awaitLockWaiters returns once so many connections to the store wait for a lock, and fails after a minute.
const awaitLockWaiters = `DO $$ BEGIN
	WHILE (SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock') < %d LOOP
		ASSERT clock_timestamp() < now() + interval '1 minute';
		PERFORM pg_sleep(0.005), pg_stat_clear_snapshot();
	END LOOP;
END $$`

func TestChangesMadeAtOnceAllHold(t *testing.T) {
	r := newRegistry(t)
	db := r.register(t, "Sales")

	changes := []external.Change{
		{Name: new("Orders")},
		{Description: new("Last year's")},
		{SSLMode: new("disable")},
		{ReadUsername: &r.db.Login.User, ReadPassword: &r.db.Login.Password},
	}

	// The row stays locked until every update has read it and waits to write.
	var changing errgroup.Group
	require.NoError(t, r.Store.InTx(t.Context(), func(tx *store.Tx) error {
		if _, err := tx.LockRegistered(t.Context(), db.ID); err != nil {
			return err
		}
		for _, change := range changes {
			changing.Go(func() error {
				_, err := r.External.Update(t.Context(), r.admin, db.ID, change)
				return err
			})
		}
		r.ExecInStore(t, fmt.Sprintf(awaitLockWaiters, len(changes)))
		return nil
	}))
	require.NoError(t, changing.Wait())

	after, err := r.External.Get(t.Context(), r.admin, db.ID)
	require.NoError(t, err)
	assert.Equal(t,
		[]string{"Orders", "Last year's", "disable", r.db.Login.User},
		[]string{after.Name, after.Description, after.SSLMode, after.ReadUsername})
}
