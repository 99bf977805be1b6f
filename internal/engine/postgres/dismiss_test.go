package postgres_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// withEachAdmin runs a test through an admin that is a superuser, and through one that is not.
func withEachAdmin(t *testing.T, test func(*testing.T, *fixture)) {
	t.Helper()
	t.Parallel()
	for name, url := range map[string]string{"plain admin": server.AdminURL, "superuser": server.SuperURL} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newFixture(t, url))
		})
	}
}

// admitted makes a guest, and gives its login.
func (f *fixture) admitted(t *testing.T, tenant engine.Tenant, level engine.Level) engine.Tenant {
	t.Helper()
	guest := engine.Guest{User: tenant.GuestName('g', id.New()), Password: secret.Token(), Level: level}
	require.NoError(t, f.Engine.Admit(t.Context(), tenant, guest))
	tenant.User, tenant.Password = guest.User, guest.Password
	return tenant
}

func (f *fixture) requireNoGuests(t *testing.T, tenant engine.Tenant) {
	t.Helper()
	guests, err := f.Engine.Guests(t.Context(), tenant)
	require.NoError(t, err)
	require.Empty(t, guests)
}

// pastLockTimeout is a context that leaves a blocked call the time to end sessions, if it were going to.
func pastLockTimeout(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func TestWhatAGuestMadeGoesToItsTenant(t *testing.T) {
	withEachAdmin(t, func(t *testing.T, f *fixture) {
		tenant := f.Create(t)
		temporary, grantee := f.admitted(t, tenant, engine.Full), f.admitted(t, tenant, engine.Write)
		f.as(t, grantee).run(t, "SELECT lo_from_bytea(4242, 'kept')")
		f.as(t, temporary).run(t,
			"CREATE SCHEMA closed",
			"SET ROLE NONE",
			"CREATE VIEW inner_view AS SELECT 1 AS n",
			"CREATE SCHEMA theirs",
			"CREATE TYPE theirs.mood AS ENUM ('glad')",
			"CREATE TABLE theirs.notes (id serial PRIMARY KEY, n int GENERATED ALWAYS AS IDENTITY, mood theirs.mood)",
			"INSERT INTO theirs.notes (mood) VALUES ('glad')",
			"CREATE FUNCTION closed.one() RETURNS int LANGUAGE sql AS 'SELECT 1'",
			"CREATE EXTENSION citext",
			"ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC",
			"SET ROLE "+tenant.User,
			"CREATE VIEW outer_view AS SELECT * FROM inner_view",
			"REVOKE ALL ON SCHEMA closed FROM CURRENT_USER")

		require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, temporary.User))
		require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, grantee.User))

		f.requireNoGuests(t, tenant)
		own := f.as(t, tenant)
		assert.Equal(t, "1 glad 1 kept", own.text(t, `
			SELECT concat_ws(' ', (TABLE outer_view), (SELECT mood FROM theirs.notes), closed.one(), encode(lo_get(4242), 'escape'))`))
		own.run(t, "DROP VIEW inner_view CASCADE", "DROP SCHEMA theirs CASCADE", "DROP EXTENSION citext", "SELECT lo_unlink(4242)")
	})
}

func TestATemporaryLoginReadsAGranteesLargeObjects(t *testing.T) {
	withEachAdmin(t, func(t *testing.T, f *fixture) {
		tenant := f.Create(t)
		grantee := f.as(t, f.admitted(t, tenant, engine.Write))
		grantee.run(t, "SELECT lo_from_bytea(4242, 'shared')")

		const read = "SELECT encode(lo_get(4242), 'escape')"
		assert.Equal(t, "shared", f.as(t, f.admitted(t, tenant, engine.Full)).text(t, read))
		assert.Equal(t, "shared", grantee.text(t, read))
	})
}

func TestAGuestThatItsTenantHoldsOnToIsShutOut(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	guest := f.admitted(t, tenant, engine.Read)
	open, own := f.as(t, guest), f.as(t, tenant)
	own.run(t, "BEGIN", "CREATE TABLE migrated (n int)") // By default the guest may read it.

	require.Error(t, f.Engine.Dismiss(pastLockTimeout(t), tenant, guest.User))
	f.RequireRefused(t, guest)
	_, err := open.Count(t.Context())
	require.Error(t, err)

	own.run(t, "COMMIT")
	require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, guest.User))
	f.requireNoGuests(t, tenant)
}
