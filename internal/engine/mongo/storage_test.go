package mongo_test

import (
	"context"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

// table is where the bundled engine keeps a database's only collection, as PostgreSQL's superuser sees it.
type table struct {
	conn *pgx.Conn
	name string
}

func (d database) table(t *testing.T) table {
	config, err := pgx.ParseConfig(bundledStorage.SuperURL)
	require.NoError(t, err)
	config.Database = "ferret_" + d.Name()
	conn, err := pgx.ConnectConfig(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	found := table{conn: conn}
	const query = `SELECT format('%I.%I', schemaname, tablename) FROM pg_tables WHERE schemaname = $1 AND tablename !~ '^_ferretdb'`
	require.NoError(t, conn.QueryRow(t.Context(), query, d.Name()).Scan(&found.name))
	return found
}

func (tb table) exec(t *testing.T, statement string) {
	t.Helper()
	_, err := tb.conn.Exec(t.Context(), statement)
	require.NoError(t, err)
}

// stallWrites makes every write hang inside PostgreSQL until resumeWrites.
func (tb table) stallWrites(t *testing.T) { tb.exec(t, "BEGIN; LOCK "+tb.name+" IN EXCLUSIVE MODE") }

func (tb table) resumeWrites(t *testing.T) { tb.exec(t, "ROLLBACK") }

func (tb table) hasStalledWrite(t *testing.T) bool {
	const query = "SELECT EXISTS (SELECT FROM pg_locks WHERE pg_backend_pid() = ANY (pg_blocking_pids(pid)))"
	var waits bool
	require.NoError(t, tb.conn.QueryRow(t.Context(), query).Scan(&waits))
	return waits
}

func (tb table) awaitStalledWrite(t *testing.T) {
	require.Eventually(t, func() bool { return tb.hasStalledWrite(t) }, time.Minute, 10*time.Millisecond)
}
