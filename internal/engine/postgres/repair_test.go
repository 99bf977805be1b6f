package postgres_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestApplyUndoesTenantsChanges(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	inDatabase := "ALTER ROLE CURRENT_USER IN DATABASE " + tenant.Database
	f.as(t, tenant).run(t,
		"ALTER ROLE CURRENT_USER PASSWORD 'mine'",
		"ALTER ROLE CURRENT_USER SET default_transaction_read_only = on",
		"ALTER ROLE CURRENT_USER SET timezone = 'Asia/Tokyo'",
		inDatabase+" SET local_preload_libraries = absent",
		"REVOKE ALL ON SCHEMA public FROM CURRENT_USER")
	f.RequireRefused(t, tenant)

	f.RequireMode(t, f.SetMode(t, tenant, engine.Writable))
	assert.Equal(t, "Asia/Tokyo", f.as(t, tenant).text(t, "SHOW timezone"), "a harmless default stays")

	full := f.SetMode(t, tenant, engine.NoGrowth)
	f.as(t, full).run(t, "SET default_transaction_read_only = off", inDatabase+" RESET ALL")
	f.RequireMode(t, tenant)
	f.RequireMode(t, f.SetMode(t, tenant, engine.NoGrowth))
}

func TestApplyUndoesOperatorsChanges(t *testing.T) {
	f := setUp(t)
	tenant, intruder := f.Create(t), f.Create(t)
	intruder.Database = tenant.Database
	names := strings.NewReplacer("$user", tenant.User, "$db", tenant.Database, "$admin", f.Admin.User)
	operator := f.operator(t, "postgres")
	for _, change := range []string{
		"ALTER ROLE $user NOLOGIN CONNECTION LIMIT 0 VALID UNTIL '2001-01-01' CREATEDB CREATEROLE",
		"REVOKE CONNECT ON DATABASE $db FROM $user",
		"GRANT CONNECT ON DATABASE $db TO PUBLIC",
		"ALTER DATABASE $db ALLOW_CONNECTIONS false",
		"ALTER DATABASE $db CONNECTION LIMIT 0",
		"ALTER DATABASE $db OWNER TO $user",
		"SET ROLE $admin; REVOKE $user FROM $admin; RESET ROLE",
	} {
		t.Log(change)
		operator.run(t, names.Replace(change))
		f.RequireMode(t, f.SetMode(t, tenant, engine.Writable))
		f.RequireRefused(t, intruder)
		f.as(t, tenant).denied(t,
			names.Replace("CREATE ROLE $user_more"),
			names.Replace("ALTER DATABASE $db IS_TEMPLATE true"))
		require.NoError(t, f.Engine.Disconnect(t.Context(), tenant))
	}
}

func TestApplyLocksAUserWhoseDatabaseVanished(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	f.DropDatabase(t, tenant)
	tenant.Mode = engine.Locked
	require.ErrorIs(t, f.Engine.Apply(t.Context(), tenant), engine.ErrVanished)
	assert.Equal(t, "false", f.operator(t, "postgres").text(t,
		"SELECT rolcanlogin::text FROM pg_roles WHERE rolname = $1", tenant.User))
}

func TestUncommittedAlterRoleBlocksNothing(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	idle := f.as(t, tenant)
	f.as(t, tenant).run(t, "BEGIN", "ALTER ROLE CURRENT_USER PASSWORD 'mine'")

	tenant = f.Rotate(t, tenant)
	f.RequireMode(t, tenant)
	idle.run(t, "BEGIN", "ALTER ROLE CURRENT_USER PASSWORD 'mine'") // It blocked nothing, so it was spared.

	require.NoError(t, f.Engine.Drop(t.Context(), tenant))
}

func TestDropOutlastsAnotherTenantsGrant(t *testing.T) {
	f := setUp(t)
	tenant, other := f.Create(t), f.Create(t)
	f.as(t, other).run(t,
		"GRANT SELECT ON records TO "+tenant.User,
		"ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO "+tenant.User)
	f.operator(t, "postgres").run(t, "ALTER DATABASE "+tenant.Database+" IS_TEMPLATE true")

	f.requireDropped(t, tenant)
	f.RequireMode(t, other)
}

func TestDropWaitsForASessionThatItMayNotEnd(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	f.operator(t, tenant.Database).run(t, "SET idle_session_timeout = '1s'")
	require.NoError(t, f.Engine.Drop(t.Context(), tenant))
}

func TestCreateFinishesAClosedDatabase(t *testing.T) {
	f := setUp(t)
	tenant := f.Plan(t)
	f.operator(t, "postgres").run(t,
		"CREATE DATABASE "+tenant.Database+" TEMPLATE template0 ALLOW_CONNECTIONS false OWNER "+f.Admin.User)
	require.NoError(t, f.Engine.Create(t.Context(), tenant))
	require.NoError(t, f.Login(t, tenant).Write(t.Context(), 1))
}
