package supervisor_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

const (
	patience = time.Minute
	poll     = 10 * time.Millisecond
)

// The steps share a server, in a directory as awkward as an operator may choose: private, with
// spaces and punctuation, and too long for a socket.
func TestServer(t *testing.T) {
	t.Parallel()
	eachKind(t, func(t *testing.T, name string, k kind) {
		path := filepath.Join(testserver.TempDir(t), "it's a, b: é@"+strings.Repeat("long", 30))
		require.NoError(t, os.Mkdir(path, 0o700))
		listen := supervisor.Listen{Host: loopback, Port: testserver.FreePort(t), Connections: 33}
		dir := open(t, path)
		s := k.server(dir, listen)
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

		t.Run("is sized", func(t *testing.T) {
			for query, want := range k.sized {
				n, err := number(s.URL(), query)
				require.NoError(t, err)
				assert.Equal(t, want, n, query)
			}
		})

		if name == "postgres" {
			t.Run("counts statements, without passwords and within a limit", func(t *testing.T) { testStatementTexts(t, s, data) })
			t.Run("keeps less WAL when little room is left above the floor", func(t *testing.T) {
				dir.KeepReserves(new(int64(1 << 60)))
				require.Eventually(t, func() bool {
					n, _ := number(s.URL(), "SELECT setting::int FROM pg_settings WHERE name = 'max_wal_size'")
					return n == 32
				}, patience, 10*poll)
			})
		}

		t.Run("admits tenants but not the admin over TCP", func(t *testing.T) {
			run(t, s.URL(), k.addTenant)
			admin, err := dburl.Parse(s.URL())
			require.NoError(t, err)
			tryLogin := func(user, password string, overTCP bool) error {
				u := admin
				u.User, u.Password = user, password
				u.Database = k.tenantDB
				if overTCP {
					u.Hosts = fmt.Sprintf("%s:%d", listen.Host, listen.Port)
					u.Query = nil
				}
				_, err := number(u.Encode(), "SELECT 1")
				return err
			}
			const refused = `SQLSTATE 28|\(28000\)`
			const byTCP, bySocket = true, false
			assert.NoError(t, tryLogin("tenant", "pw", byTCP))
			assert.NoError(t, tryLogin("tenant", "pw", bySocket))
			assert.Regexp(t, refused, tryLogin("tenant", "wrong", byTCP))
			assert.Regexp(t, refused, tryLogin(admin.User, admin.Password, byTCP))
			assert.Regexp(t, refused, tryLogin(admin.User, "wrong", bySocket))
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

		t.Run("waits on its socket for a port that is optional", func(t *testing.T) {
			s.Stop()
			squatter, err := net.Listen("tcp", fmt.Sprintf("%s:%d", listen.Host, listen.Port))
			require.NoError(t, err)
			optional := listen
			optional.Optional = true
			waiting := k.server(dir, optional)
			require.NoError(t, waiting.Start(t.Context()))
			k.requireRow(t, waiting.URL())
			require.ErrorContains(t, waiting.PortProblem(), "is taken")
			require.NoError(t, squatter.Close())
			awaitRunning(t, waiting.PortProblem)
			waiting.Stop()
			require.NoError(t, s.Start(t.Context()))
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
		setting := "CUBBY_" + strings.ToUpper(name) + "_PORT"
		assert.ErrorContains(t, s.Start(t.Context()), "is taken; stop what uses it, or set "+setting)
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

func testStatementTexts(t *testing.T, s *supervisor.Server, data string) {
	texts := func() string {
		content, _ := os.ReadFile(filepath.Join(data, "pg_stat_tmp", "pgss_query_texts.stat"))
		return string(content)
	}
	run(t, s.URL(), "CREATE ROLE hidden PASSWORD 'hush'", "SELECT 'hush' AS counted")
	assert.Contains(t, texts(), "SELECT $1 AS counted")
	assert.NotContains(t, texts(), "hush")

	run(t, s.URL(), "SELECT /*"+strings.Repeat("x", 33<<20)+"*/ 1, 2, 3")
	require.Eventually(t, func() bool { return len(texts()) < 1<<20 }, patience, 10*poll)
	installed, err := number(s.URL(), "SELECT count(*) FROM pg_extension WHERE extname = 'pg_stat_statements'")
	require.NoError(t, err)
	assert.Zero(t, installed)
}
