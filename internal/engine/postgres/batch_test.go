package postgres_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// roomForLocks is what leaveFewLocks leaves, so that a transaction cannot lock many objects.
	roomForLocks = 300
	many         = 400
)

// leaveFewLocks fills the server's table of locks, so that hundreds of objects are as hard on it as many thousands.
func (f *fixture) leaveFewLocks(t *testing.T) {
	t.Helper()
	hog := f.operator(t, "postgres")
	_, err := hog.conn.Exec(t.Context(), "SELECT count(pg_advisory_lock(n)) FROM generate_series(1, 1000000) n")
	requireCode(t, err, "53200")
	hog.run(t, fmt.Sprintf("SELECT count(pg_advisory_unlock(n)) FROM generate_series(1, %d) n", roomForLocks))
}

// repeat runs a statement so many times, with a number in place of %1$s.
func (s *session) repeat(t *testing.T, times int, statement string) {
	t.Helper()
	s.run(t, fmt.Sprintf(`DO $$ BEGIN FOR n IN 1..%d LOOP
		EXECUTE format($each$%s$each$, n); IF n %% 50 = 0 THEN COMMIT; END IF;
	END LOOP; END $$`, times, statement))
}

func (f *fixture) sessionOf(t *testing.T, login engine.Tenant) engine.Session {
	t.Helper()
	as := engine.Access{Database: login.Database, User: login.User, Password: login.Password}
	session, err := f.Engine.Connect(t.Context(), as)
	require.NoError(t, err)
	t.Cleanup(session.Close)
	return session
}

func requireRefusal(t *testing.T, err error, code, message string) {
	t.Helper()
	var refusal *engine.Refusal
	require.ErrorAs(t, err, &refusal)
	assert.Contains(t, refusal.Message, message)
	assert.Equal(t, code, refusal.Code)
}

// It takes the server's locks, so it runs before the parallel tests.
func TestMoreObjectsThanOneTransactionCanLock(t *testing.T) {
	f := external(t)
	tenant, other := f.Create(t), f.Create(t)
	own, session := f.as(t, tenant), f.sessionOf(t, f.admitted(t, tenant, engine.Full))
	f.leaveFewLocks(t)

	t.Run("large objects are emptied, a grantee's too", func(t *testing.T) {
		grantee := f.admitted(t, tenant, engine.Write)
		own.repeat(t, many, "SELECT lo_create(0)")
		f.as(t, grantee).run(t, "SELECT lo_create(0)")
		largeObjects := engine.Table{Schema: "pg_catalog", Name: "pg_largeobject"}
		tables, err := f.Engine.Tables(t.Context(), tenant.Database)
		require.NoError(t, err)
		assert.Len(t, tables, 2, "they take space even with no content")

		requireRefusal(t, f.sessionOf(t, grantee).Empty(t.Context(), largeObjects, false), permissionDenied, "permission denied")
		require.NoError(t, session.Empty(t.Context(), largeObjects, false))
		assert.Equal(t, "0", own.text(t, "SELECT count(*)::text FROM pg_largeobject_metadata"))
	})

	parts := engine.Table{Name: "parts"}
	rows := func() string { return own.text(t, "SELECT concat_ws(' ', (TABLE first), (TABLE last))") }
	t.Run("a guest's tables go to the tenant", func(t *testing.T) {
		guest := f.admitted(t, tenant, engine.Full)
		theirs := f.as(t, guest)
		theirs.run(t, "SET ROLE NONE", "CREATE TABLE parts (n int) PARTITION BY LIST (n)")
		theirs.repeat(t, many, "CREATE TABLE part_%1$s PARTITION OF parts FOR VALUES IN (%1$s)")
		theirs.run(t, fmt.Sprintf("INSERT INTO parts VALUES (1), (%d)", many))

		require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, guest.User))
		own.run(t, "CREATE VIEW first AS SELECT count(*) FROM part_1",
			fmt.Sprintf("CREATE VIEW last AS SELECT count(*) FROM part_%d", many))
		assert.Equal(t, "1 1", rows())
	})
	t.Run("a grantee gets every table", func(t *testing.T) {
		grantee := f.admitted(t, tenant, engine.Read)
		assert.Equal(t, fmt.Sprint(many), own.text(t, `
			SELECT count(*)::text FROM pg_class WHERE relispartition AND has_table_privilege($1, oid, 'SELECT')`, grantee.User))
		require.NoError(t, f.Engine.Dismiss(t.Context(), tenant, grantee.User))
	})
	t.Run("policies do not keep another tenant from being dropped", func(t *testing.T) {
		own.repeat(t, many, "CREATE POLICY p%1$s ON records TO "+other.User)
		f.requireDropped(t, other)
	})
	t.Run("a refusal takes no partition", func(t *testing.T) {
		own.run(t, fmt.Sprintf("ALTER TABLE part_%d ADD UNIQUE (n); CREATE TABLE child (n int REFERENCES part_%[1]d (n))", many))
		requireRefusal(t, session.Empty(t.Context(), parts, false), "2BP01", "child")
		requireRefusal(t, session.Drop(t.Context(), parts, false), "2BP01", "view first")
		assert.Equal(t, "1 1", rows())
	})
	t.Run("partitions are emptied and dropped", func(t *testing.T) {
		require.NoError(t, session.Empty(t.Context(), parts, true))
		assert.Equal(t, "0 0", rows())
		own.run(t, "DROP VIEW first, last", "DROP TABLE child")
		require.NoError(t, session.Drop(t.Context(), parts, false))
		assert.Equal(t, "0", own.text(t, "SELECT count(*)::text FROM pg_class WHERE relname ^@ 'part'"))
	})
}
