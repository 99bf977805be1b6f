package supervisor_test

import (
	"database/sql"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// kind is what the tests need to know about an engine.
type kind struct {
	server func(*supervisor.Dir, supervisor.Listen) *supervisor.Server
	table  string
	// hardened are queries that answer 0 on a hardened server.
	hardened []string
	// sized has queries, and their answers on a server that takes 33 connections from tenants.
	sized map[string]int
	// addTenant makes the login "tenant", who may connect to tenantDB.
	addTenant, tenantDB string
	// versionText is what the operator is told to install when versionFile says 99.
	versionFile, versionText string
	// vitalFile is one that the server cannot start without.
	vitalFile string
}

var kinds = map[string]kind{
	"postgres": {
		server: (*supervisor.Dir).Postgres,
		table:  "kept",
		hardened: []string{
			"SELECT count(*) FROM pg_database " +
				"WHERE datallowconn AND has_database_privilege('public', oid, 'CONNECT, CREATE, TEMP')",
			"SHOW max_prepared_transactions",
			"SELECT count(*) FROM pg_hba_file_rules WHERE auth_method NOT IN ('scram-sha-256', 'reject')",
			"SELECT count(*) FROM pg_settings " +
				"WHERE name IN ('fsync', 'synchronous_commit', 'full_page_writes') AND setting <> 'on'",
		},
		sized: map[string]int{
			"SHOW max_connections": 53,
			"SELECT count(*) FROM pg_settings WHERE name IN ('max_wal_size', 'temp_file_limit') AND source <> 'default'": 2,
		},
		addTenant:   "CREATE ROLE tenant LOGIN PASSWORD 'pw'; GRANT CONNECT ON DATABASE postgres TO tenant",
		tenantDB:    "postgres",
		versionFile: "PG_VERSION",
		versionText: "PostgreSQL 99",
		vitalFile:   "global/pg_control",
	},
	"mariadb": {
		server: (*supervisor.Dir).MariaDB,
		table:  "mysql.kept",
		hardened: []string{
			"SELECT count(*) FROM mysql.global_priv " +
				"WHERE CONCAT(User, '@', Host) NOT IN ('cubby@localhost', 'mariadb.sys@localhost')",
			"SELECT count(*) FROM mysql.db",
			"SELECT count(*) FROM information_schema.schemata WHERE schema_name = 'test'",
			"SELECT @@local_infile + (NOT @@skip_name_resolve) + (@@have_symlink <> 'DISABLED') + (@@event_scheduler <> 'OFF')",
			"SELECT (@@enforce_storage_engine <> 'InnoDB') + (@@innodb_flush_log_at_trx_commit <> 1)",
		},
		sized: map[string]int{
			"SELECT HOUR(CONVERT_TZ('2020-07-01', 'UTC', 'America/New_York'))": 20,
			"SELECT @@max_connections":                                                                 38,
			"SELECT @@innodb_undo_tablespaces * @@innodb_undo_log_truncate":                            2,
			"SELECT @@innodb_temp_data_file_path LIKE '%:max:%'":                                       1,
			"SET STATEMENT tmp_disk_table_size = 1 << 50 FOR SELECT @@tmp_disk_table_size <= 1 << 31":  1,
			"SET STATEMENT max_session_mem_used = 1 << 50 FOR SELECT @@max_session_mem_used < 1 << 50": 1,
			"SET STATEMENT sort_buffer_size = 1 << 50 FOR SELECT @@sort_buffer_size <= 1 << 30":        1,
		},
		addTenant:   "CREATE USER tenant@'%' IDENTIFIED BY 'pw'",
		versionFile: "mysql_upgrade_info",
		versionText: "MariaDB 99.0",
		vitalFile:   "ibdata1",
	},
}

func eachKind(t *testing.T, test func(t *testing.T, name string, k kind)) {
	for name, k := range kinds {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name, k)
		})
	}
}

func connect(url string) (*sql.DB, error) {
	if strings.HasPrefix(url, "mysql:") {
		return testserver.OpenMariaDB(url)
	}
	return sql.Open("pgx", url)
}

// number runs a query that answers with one number.
func number(url, query string) (int, error) {
	db, err := connect(url)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	var n int
	err = db.QueryRow(query).Scan(&n)
	return n, err
}

func run(t *testing.T, url string, statements ...string) {
	t.Helper()
	db, err := connect(url)
	require.NoError(t, err)
	defer db.Close()
	for _, statement := range statements {
		_, err := db.Exec(statement)
		require.NoError(t, err, statement)
	}
}

func (k kind) writeRow(t *testing.T, url string) {
	t.Helper()
	run(t, url, "CREATE TABLE "+k.table+" (n int)", "INSERT INTO "+k.table+" VALUES (42)")
}

func (k kind) requireRow(t require.TestingT, url string) {
	n, err := number(url, "SELECT n FROM "+k.table)
	require.NoError(t, err)
	require.Equal(t, 42, n)
}
