package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func (f *fixture) requireDropped(t *testing.T, tenant engine.Tenant) {
	t.Helper()
	require.NoError(t, f.Engine.Drop(t.Context(), tenant))
	taken, err := f.Engine.Taken(t.Context(), tenant)
	require.NoError(t, err)
	require.False(t, taken)
	f.requireNoGuests(t, tenant)
}

func TestDropGetsPastAnotherTenantsOpenTransactions(t *testing.T) {
	withEachAdmin(t, func(t *testing.T, f *fixture) {
		tenant, other := f.Create(t), f.Create(t)
		bystander := f.as(t, other)
		bystander.run(t,
			"CREATE TABLE guarded AS SELECT 1 AS n",
			"CREATE TABLE granted AS SELECT 1 AS n",
			"CREATE POLICY committed ON guarded TO "+tenant.User+" USING (true)",
			"GRANT SELECT ON granted TO "+tenant.User,
			"BEGIN", "INSERT INTO records VALUES ('')")
		for _, statement := range []string{
			"GRANT SELECT ON records TO " + tenant.User,
			"ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO " + tenant.User,
			"CREATE TABLE fresh (); CREATE POLICY uncommitted ON fresh TO " + tenant.User,
			"SELECT FROM guarded",
			"ALTER TABLE granted RENAME TO renamed",
		} {
			f.as(t, other).run(t, "BEGIN", statement)
		}

		f.requireDropped(t, tenant)
		bystander.run(t, "COMMIT")
		assert.Equal(t, "1 1", bystander.text(t, "SELECT concat_ws(' ', (TABLE guarded), (TABLE granted))"))
	})
}

func TestDismissGetsPastAnotherTenantsOpenGrant(t *testing.T) {
	f := setUp(t)
	tenant, other := f.Create(t), f.Create(t)
	guest := f.admitted(t, tenant, engine.Read)
	f.as(t, f.admitted(t, other, engine.Full)).run(t, "BEGIN", "GRANT SELECT ON records TO "+guest.User)

	require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, guest.User))
	f.requireNoGuests(t, tenant)
}

func TestDropEndsNoSessionOfAStranger(t *testing.T) {
	t.Parallel()
	f, otherCubby := newFixture(t, server.SuperURL), external(t)
	tenant, stranger := f.Create(t), otherCubby.Create(t)
	operator, strangers := f.operator(t, stranger.Database), otherCubby.as(t, stranger)
	operator.run(t, "BEGIN", "GRANT USAGE ON SCHEMA public TO "+tenant.User)
	strangers.run(t, "BEGIN", "GRANT SELECT ON records TO "+tenant.User)

	require.Error(t, f.Engine.Drop(pastLockTimeout(t), tenant))
	f.RequireRefused(t, tenant)
	operator.run(t, "COMMIT")
	strangers.run(t, "COMMIT")
	f.requireDropped(t, tenant)
}

// Before version 15 a tenant can grant its own role. Here the operator stands in for it.
func TestDropLeavesAnotherTenantWhatItHasInTheDroppedName(t *testing.T) {
	f := setUp(t)
	tenant, other := f.Create(t), f.Create(t)
	f.operator(t, other.Database).run(t, "GRANT "+other.User+" TO "+tenant.User, "ALTER TABLE records OWNER TO "+tenant.User)

	f.requireDropped(t, tenant)
	f.RequireMode(t, other)
}

func TestApplyGetsPastATemporaryLoginsOpenTransaction(t *testing.T) {
	withEachAdmin(t, func(t *testing.T, f *fixture) {
		tenant := f.Create(t)
		temporary := f.admitted(t, tenant, engine.Full)
		bystander := f.as(t, temporary)
		bystander.run(t, "ALTER ROLE CURRENT_USER SET timezone = 'UTC'", "REVOKE CREATE ON SCHEMA public FROM CURRENT_USER", "BEGIN")
		for _, statement := range []string{
			"ALTER ROLE CURRENT_USER SET timezone = 'Asia/Tokyo'",
			"ALTER ROLE CURRENT_USER PASSWORD 'mine'",
			"GRANT USAGE ON SCHEMA public TO SESSION_USER",
		} {
			f.as(t, temporary).run(t, "BEGIN", statement)
		}

		f.RequireMode(t, f.Rotate(t, tenant))
		bystander.run(t, "COMMIT")
	})
}

func TestARotateShutsOutWhoeverWasGivenTheTenantsRole(t *testing.T) {
	f := setUp(t)
	tenant, intruder := f.Create(t), f.Create(t)
	temporary := f.admitted(t, tenant, engine.Full)
	intruder.Database = tenant.Database
	operator := f.operator(t, tenant.Database)
	dba := "dba_of_" + tenant.Database
	operator.run(t, "SET ROLE "+f.Admin.User, "CREATE ROLE "+dba, "GRANT "+tenant.User+" TO "+dba+", "+intruder.User)
	inside := f.as(t, intruder)
	inside.run(t, "SET ROLE "+tenant.User)
	drift, err := f.Engine.Inspect(t.Context(), tenant)
	require.NoError(t, err)
	assert.Equal(t, []string{engine.DriftAccess}, drift)

	require.NoError(t, f.Engine.Disconnect(t.Context(), f.Rotate(t, tenant)))
	f.RequireRefused(t, intruder)
	_, err = inside.Count(t.Context())
	require.Error(t, err)
	f.RequireMode(t, temporary)
	assert.Equal(t, "true", operator.text(t, "SELECT pg_has_role($1, $2, 'MEMBER')::text", dba, tenant.User))
}
