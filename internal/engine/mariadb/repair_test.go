package mariadb_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

func TestApplyUndoesChanges(t *testing.T) {
	f := setUp(t)
	tenant, other := f.Create(t), f.Create(t)
	f.as(t, tenant).run(t, "SET PASSWORD = PASSWORD('mine')")
	f.RequireRefused(t, tenant)
	f.RequireMode(t, f.SetMode(t, tenant, engine.Writable))

	names := strings.NewReplacer("$user", tenant.User, "$db", tenant.Database, "$other", other.Database)
	operator := f.operator(t)
	for _, change := range []string{
		"ALTER USER $user WITH MAX_USER_CONNECTIONS -1 ACCOUNT LOCK PASSWORD EXPIRE",
		"REVOKE ALL PRIVILEGES, GRANT OPTION FROM $user",
		"GRANT SELECT ON *.* TO $user",
		"GRANT SELECT ON $other.records TO $user",
		"GRANT INSERT ON $db.records TO $user",
		"GRANT ALL ON $db.* TO $user",
	} {
		t.Log(change)
		for _, mode := range []engine.Mode{engine.NoGrowth, engine.Writable} {
			operator.run(t, names.Replace(change))
			f.RequireMode(t, f.SetMode(t, tenant, mode))
			session := f.as(t, tenant)
			session.denied(t, names.Replace("SELECT * FROM $other.records"))
			session.Close()
		}
	}
}

func TestApplyReachesAUserThatDroppedItsDatabase(t *testing.T) {
	f := setUp(t)
	old := f.Create(t)
	f.DropDatabase(t, old)
	nowhere := func(tenant engine.Tenant) engine.Tenant {
		tenant.Database = ""
		return tenant
	}

	tenant := old
	tenant.Password, tenant.Mode = secret.Token(), engine.NoGrowth
	require.ErrorIs(t, f.Engine.Apply(t.Context(), tenant), engine.ErrVanished)
	f.RequireRefused(t, nowhere(old))
	f.as(t, nowhere(tenant)).denied(t, "CREATE DATABASE "+tenant.Database)

	tenant.Mode = engine.Locked
	require.ErrorIs(t, f.Engine.Apply(t.Context(), tenant), engine.ErrVanished)
	f.RequireRefused(t, nowhere(tenant))
}

func TestTakenSeesAUserOnAnyHost(t *testing.T) {
	f := setUp(t)
	tenant := f.Plan(t)
	f.operator(t).run(t, "CREATE USER "+tenant.User+"@localhost ACCOUNT LOCK")
	taken, err := f.Engine.Taken(t.Context(), tenant)
	require.NoError(t, err)
	assert.True(t, taken)
}

func TestDropOutlastsAnOpenTransactionAndLeavesNoGrant(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	f.as(t, tenant).run(t, "BEGIN", "INSERT INTO records VALUES ('')")

	require.NoError(t, f.Engine.Drop(t.Context(), tenant))
	requireGone(t, f, tenant)
	assert.Equal(t, "0", f.operator(t).text(t, "SELECT COUNT(*) FROM mysql.db WHERE user = ?", tenant.User))
}

func TestDropRollsBackOnlyItsOwnPreparedTransactions(t *testing.T) {
	f := setUp(t)
	prepare := func(tenant engine.Tenant, xid, table string) *session {
		session := f.as(t, tenant)
		session.run(t, "CREATE TABLE IF NOT EXISTS "+table+" (data BLOB)", "XA START "+xid,
			fmt.Sprintf("INSERT INTO %s VALUES ('')", table), "XA END "+xid, "XA PREPARE "+xid)
		return session
	}
	tenant, other := f.Create(t), f.Create(t)
	prepare(tenant, `'it''s', X'00ff', 7`, "records")
	prepare(tenant, "'second'", "more")
	prepare(other, "'abandoned'", "records")
	require.NoError(t, f.Engine.Disconnect(t.Context(), other))
	live := prepare(other, "'live'", "records")

	require.ErrorContains(t, f.Engine.Drop(t.Context(), tenant), "XA RECOVER")
	f.RequireRefused(t, tenant)
	f.as(t, other).run(t, "XA COMMIT 'abandoned'")

	require.NoError(t, f.Engine.Drop(t.Context(), tenant))
	requireGone(t, f, tenant)
	live.run(t, "XA COMMIT 'live'")
	assert.Equal(t, "3", live.text(t, "SELECT COUNT(*) FROM records"))
}

func requireGone(t *testing.T, f *fixture, tenant engine.Tenant) {
	t.Helper()
	taken, err := f.Engine.Taken(t.Context(), tenant)
	require.NoError(t, err)
	require.False(t, taken)
}
