package supervisor_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

const patience, poll = time.Minute, 10 * time.Millisecond

// kind is what the tests need to know about an engine.
type kind struct {
	server func(*supervisor.Dir, supervisor.Listen) *supervisor.Server
	table  string
	// hardened are queries that answer 0 on a hardened server.
	hardened                 []string
	addTenant, tenantDB      string
	versionFile, versionText string
	vitalFile                string
}

var kinds = map[string]kind{
	"postgres": {
		server: (*supervisor.Dir).Postgres, table: "kept",
		hardened: []string{
			"SELECT count(*) FROM pg_database WHERE datallowconn AND has_database_privilege('public', oid, 'CONNECT, CREATE, TEMP')",
			"SHOW max_prepared_transactions",
			"SELECT count(*) FROM pg_hba_file_rules WHERE auth_method NOT IN ('scram-sha-256', 'reject')",
			"SELECT count(*) FROM pg_settings WHERE name IN ('fsync', 'synchronous_commit', 'full_page_writes') AND setting <> 'on'",
		},
		addTenant: "CREATE ROLE tenant LOGIN PASSWORD 'pw'; GRANT CONNECT ON DATABASE postgres TO tenant", tenantDB: "postgres",
		versionFile: "PG_VERSION", versionText: "PostgreSQL 99", vitalFile: "global/pg_control",
	},
	"mariadb": {
		server: (*supervisor.Dir).MariaDB, table: "mysql.kept",
		hardened: []string{
			"SELECT count(*) FROM mysql.global_priv WHERE CONCAT(User, '@', Host) NOT IN ('cubby@localhost', 'mariadb.sys@localhost')",
			"SELECT count(*) FROM mysql.db",
			"SELECT count(*) FROM information_schema.schemata WHERE schema_name = 'test'",
			"SELECT @@local_infile + (NOT @@skip_name_resolve) + (@@have_symlink <> 'DISABLED') + (@@event_scheduler <> 'OFF')",
			"SELECT (@@enforce_storage_engine <> 'InnoDB') + (@@innodb_flush_log_at_trx_commit <> 1)",
		},
		addTenant:   "CREATE USER tenant@'%' IDENTIFIED BY 'pw'",
		versionFile: "mysql_upgrade_info", versionText: "MariaDB 99.0", vitalFile: "ibdata1",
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

func number(url, query string) (n int, err error) {
	db, err := connect(url)
	if err != nil {
		return 0, err
	}
	defer db.Close()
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

// The steps share a server, in a directory as awkward as an operator may choose: private, with
// spaces and punctuation, and too long for a socket.
func TestServer(t *testing.T) {
	t.Parallel()
	eachKind(t, func(t *testing.T, name string, k kind) {
		path := filepath.Join(testserver.TempDir(t), "it's a, b: é@"+strings.Repeat("long", 30))
		require.NoError(t, os.Mkdir(path, 0o700))
		listen := supervisor.Listen{Host: loopback, Port: testserver.FreePort(t)}
		s := k.server(open(t, path), listen)
		require.NoError(t, s.Start(t.Context()))
		require.ErrorContains(t, s.Start(t.Context()), "already running")
		k.writeRow(t, s.URL())
		data := filepath.Join(path, name, "data")

		t.Run("is hardened", func(t *testing.T) {
			for _, query := range k.hardened {
				n, err := number(s.URL(), query)
				require.NoError(t, err)
				assert.Zero(t, n, query)
			}
		})

		t.Run("admits tenants but not the admin over TCP", func(t *testing.T) {
			run(t, s.URL(), k.addTenant)
			admin, err := dburl.Parse(s.URL())
			require.NoError(t, err)
			tryLogin := func(user, password string, overTCP bool) error {
				u := admin
				u.User, u.Password, u.Database = user, password, k.tenantDB
				if overTCP {
					u.Hosts, u.Query = fmt.Sprintf("%s:%d", listen.Host, listen.Port), nil
				}
				_, err := number(u.Encode(), "SELECT 1")
				return err
			}
			const refused = `SQLSTATE 28|\(28000\)`
			assert.NoError(t, tryLogin("tenant", "pw", true))
			assert.NoError(t, tryLogin("tenant", "pw", false))
			assert.Regexp(t, refused, tryLogin("tenant", "wrong", true))
			assert.Regexp(t, refused, tryLogin(admin.User, admin.Password, true))
			assert.Regexp(t, refused, tryLogin(admin.User, "wrong", false))
		})

		t.Run("is out of the terminal's reach", func(t *testing.T) {
			group, err := syscall.Getpgid(s.PID())
			require.NoError(t, err)
			assert.Equal(t, s.PID(), group)
		})

		t.Run("is restarted after a crash", func(t *testing.T) {
			db, err := connect(s.URL())
			require.NoError(t, err)
			defer db.Close()
			require.NoError(t, db.Ping())
			crashed := s.PID()
			// Suspended, the open connection's worker cannot notice the crash and leave by itself.
			s.Signal(syscall.SIGSTOP)
			require.NoError(t, syscall.Kill(crashed, syscall.SIGKILL))
			require.Eventually(t, func() bool { return s.PID() != 0 && s.PID() != crashed }, patience, poll)
			k.requireRow(t, s.URL())
		})

		t.Run("stops", func(t *testing.T) {
			pid := s.PID()
			s.Stop()
			s.Stop()
			assert.ErrorIs(t, syscall.Kill(pid, 0), syscall.ESRCH)
		})

		t.Run("refuses data from another version", func(t *testing.T) {
			file := filepath.Join(data, k.versionFile)
			original, _ := os.ReadFile(file) // Some MariaDB versions name it otherwise.
			require.NoError(t, os.WriteFile(file, []byte("99\n"), 0o600))
			assert.ErrorContains(t, s.Start(t.Context()), "install "+k.versionText)
			require.NoError(t, os.WriteFile(file, original, 0o600))
			require.NoError(t, s.Start(t.Context()))
			k.requireRow(t, s.URL())
			s.Stop()
		})

		t.Run("quotes the log when it cannot start", func(t *testing.T) {
			require.NoError(t, os.Truncate(filepath.Join(data, k.vitalFile), 1))
			assert.ErrorContains(t, s.Start(t.Context()), "server.log says:")
			assert.Zero(t, s.PID())
		})
	})
}

func TestTakenPortNamesTheSetting(t *testing.T) {
	t.Parallel()
	eachKind(t, func(t *testing.T, name string, k kind) {
		s := k.server(open(t, testserver.TempDir(t)), supervisor.Listen{Host: loopback, Port: occupyPort(t)})
		assert.ErrorContains(t, s.Start(t.Context()), "is taken; stop what uses it, or set CUBBY_"+strings.ToUpper(name)+"_PORT")
	})
}

func TestStoreBelowAPrivateDirectory(t *testing.T) {
	t.Parallel()
	private := testserver.TempDir(t)
	require.NoError(t, os.Chmod(private, 0o700))
	path := filepath.Join(private, "cubby")
	store := open(t, path).Store()
	assert.False(t, supervisor.HasStore(path))

	// Only root's servers run as someone else.
	if os.Geteuid() == 0 {
		require.ErrorContains(t, store.Start(t.Context()), private+`"`)
		assert.False(t, supervisor.HasStore(path))
		require.NoError(t, os.Chmod(private, 0o701))
	}
	require.NoError(t, store.Start(t.Context()))
	assert.True(t, supervisor.HasStore(path))

	url, err := supervisor.StoreURL(path)
	require.NoError(t, err)
	addresses, err := number(url, "SELECT length(current_setting('listen_addresses'))")
	require.NoError(t, err)
	assert.Zero(t, addresses)

	if os.Geteuid() == 0 {
		_, err = number(url, "SELECT length(pg_read_file('"+path+"/state.json'))")
		assert.ErrorContains(t, err, "Permission denied")
		_, err = number(url, "COPY (SELECT 1) TO '"+path+"/planted'")
		assert.ErrorContains(t, err, "Permission denied")
	}
}
