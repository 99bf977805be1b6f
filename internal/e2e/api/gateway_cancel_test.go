package api_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	mysqlclient "github.com/go-mysql-org/go-mysql/client"
	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/engine"
)

// dialMariaDB uses a driver that shows the greeting's id, and can send any command.
func dialMariaDB(t *testing.T, url string) *mysqlclient.Conn {
	t.Helper()
	address := addressOf(t, url)
	conn, err := mysqlclient.Connect(address.Hosts, address.User, address.Password, address.Database)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func numberFrom(t *testing.T, conn *mysqlclient.Conn, query string) int64 {
	t.Helper()
	result, err := conn.Execute(query)
	require.NoError(t, err)
	number, err := result.GetInt(0, 0)
	require.NoError(t, err)
	return number
}

// sleepOnMariaDB starts a long statement, and returns once it runs. watcher must have the same login upstream.
func sleepOnMariaDB(t *testing.T, conn, watcher *mysqlclient.Conn) <-chan error {
	t.Helper()
	const isSleeping = "SELECT count(*) FROM information_schema.processlist WHERE id = %d AND state = 'User sleep'"
	id := numberFrom(t, conn, "SELECT CONNECTION_ID()")
	ended := make(chan error, 1)
	go func() {
		_, err := conn.Execute("SELECT 1 FROM notes WHERE SLEEP(300)")
		ended <- err
	}()
	cubbytest.Eventually(t, "the statement runs", func() bool { return numberFrom(t, watcher, fmt.Sprintf(isSleeping, id)) == 1 })
	return ended
}

func killByCommand(t *testing.T, conn *mysqlclient.Conn, id uint32) error {
	t.Helper()
	conn.ResetSequence()
	roomForHeader := make([]byte, 4)
	require.NoError(t, conn.WritePacket(binary.LittleEndian.AppendUint32(append(roomForHeader, mysql.COM_PROCESS_KILL), id)))
	_, err := conn.ReadOKPacket()
	return err
}

func TestAMariaDBGranteeStopsItsOwnConnectionsAndNoOthers(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	owner := dialMariaDB(t, s.db.URL)
	shares := map[string]func() cubbytest.Grant{
		"provisioned":      func() cubbytest.Grant { return s.share(t, "read") },
		"registered read":  func() cubbytest.Grant { return s.shareRegistered(t, "read") },
		"registered write": func() cubbytest.Grant { return s.shareRegistered(t, "write") },
	}
	for name, share := range shares {
		url := share().URL
		killer, victim, stranger := dialMariaDB(t, url), dialMariaDB(t, url), dialMariaDB(t, share().URL)
		serversID := func(conn *mysqlclient.Conn) uint32 { return uint32(numberFrom(t, conn, "SELECT CONNECTION_ID()")) }

		for _, id := range []uint32{victim.GetConnectionID(), serversID(victim)} {
			ended := sleepOnMariaDB(t, victim, killer)
			_, err := killer.Execute(fmt.Sprintf("KILL QUERY %d", id))
			require.NoError(t, err, name)
			assert.ErrorContains(t, <-ended, "interrupted", name)

			ended = sleepOnMariaDB(t, victim, killer)
			_, err = killer.Execute("KILL QUERY ?", float64(id))
			require.NoError(t, err, name)
			assert.ErrorContains(t, <-ended, "interrupted", name)
		}

		for _, id := range []uint32{serversID(owner), serversID(stranger), stranger.GetConnectionID()} {
			for _, form := range []string{"KILL %d", "KILL QUERY %d", "KILL 0 + %d", "DO 1; KILL %d", "/*M! KILL %d */"} {
				_, err := killer.Execute(fmt.Sprintf(form, id))
				assert.Error(t, err, name, form)
			}
			_, err := killer.Execute("SET STATEMENT max_statement_time = 2 FOR KILL ?", id)
			assert.Error(t, err, name)
			assert.Error(t, killByCommand(t, killer, id), name)
		}
		_, err := killer.Execute("KILL USER CURRENT_USER")
		assert.Error(t, err, name)
		assert.NoError(t, owner.Ping(), name)
		assert.NoError(t, stranger.Ping(), name)

		ended := sleepOnMariaDB(t, victim, killer)
		require.NoError(t, killByCommand(t, killer, victim.GetConnectionID()), name)
		assert.Error(t, <-ended, name)
		idle := dialMariaDB(t, url)
		require.NoError(t, killByCommand(t, killer, idle.GetConnectionID()), name)
		assert.Error(t, idle.Ping(), name)
	}
}

func TestAFullMariaDBGrantSaysSoAndCanStillCancel(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	url := s.share(t, "read").URL
	killer, victim := dialMariaDB(t, url), dialMariaDB(t, url)
	for range engine.DefaultConnections - 2 {
		dialMariaDB(t, url)
	}
	assert.Equal(t, "1226", codeOf(refusal(url)))

	ended := sleepOnMariaDB(t, victim, killer)
	_, err := killer.Execute(fmt.Sprintf("KILL QUERY %d", victim.GetConnectionID()))
	require.NoError(t, err)
	assert.ErrorContains(t, <-ended, "interrupted")
}

func TestAPostgresGranteeStopsItsOwnConnectionsAndNoOthers(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := newSharing(t, "postgres")
	owner := connectPostgres(t, s.db.URL)
	shares := map[string]func() cubbytest.Grant{
		"provisioned": func() cubbytest.Grant { return s.share(t, "read") },
		"registered":  func() cubbytest.Grant { return s.shareRegistered(t, "write") },
	}
	for name, share := range shares {
		url := share().URL
		killer, victim, stranger := connectPostgres(t, url), connectPostgres(t, url), connectPostgres(t, share().URL)
		stopVictim := func(statement string, args ...any) error {
			return stopPostgresStatement(t, owner, victim, func() {
				var sent bool
				require.NoError(t, killer.QueryRow(ctx, statement, args...).Scan(&sent), name)
				assert.True(t, sent, name)
			})
		}

		var pid int
		require.NoError(t, victim.QueryRow(ctx, "SELECT pg_backend_pid()").Scan(&pid))
		assert.EqualValues(t, pid, victim.PgConn().PID(), name)
		modes := []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol}
		for _, mode := range modes {
			assert.ErrorContains(t, stopVictim("SELECT pg_cancel_backend($1);", mode, pid), "canceling statement", name)
		}

		_, err := killer.Prepare(ctx, "stop", "SELECT pg_terminate_backend($1)")
		require.NoError(t, err)
		for _, other := range []*pgx.Conn{owner, stranger} {
			pid := other.PgConn().PID()
			_, err := killer.Exec(ctx, "stop", pid)
			assert.Equal(t, "42501", codeOf(err), name)
			for _, form := range []string{
				"SELECT pg_cancel_backend(#)",
				"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid = #",
				"SELECT (#).pg_terminate_backend",
			} {
				_, err = killer.Exec(ctx, strings.ReplaceAll(form, "#", fmt.Sprint(pid)))
				assert.Equal(t, "42501", codeOf(err), name, form)
			}
			_, _ = killer.Exec(ctx, fmt.Sprintf("EXECUTE stop(%d)", pid))
			assert.NoError(t, other.Ping(ctx), name)
		}
		_, err = killer.Exec(ctx, "BEGIN; SELECT 1/0")
		require.Error(t, err, name)
		_, err = killer.Exec(ctx, fmt.Sprintf("SELECT pg_terminate_backend(%d)", pid))
		assert.Equal(t, "25P02", codeOf(err), name)
		_, err = killer.Exec(ctx, "ROLLBACK")
		require.NoError(t, err, name)
		if name == "registered" {
			_, err = killer.Exec(ctx, fmt.Sprintf("EXECUTE stop(%d)", pid))
			assert.Equal(t, "42501", codeOf(err))
		}
		require.NoError(t, victim.Ping(ctx), name)

		assert.Error(t, stopVictim("stop", pid), name)
		assert.True(t, victim.IsClosed(), name)
	}
}

func TestAMariaDBGranteeStopsAPrepareThatWaitsForALock(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "mariadb")
	url := s.shareRegistered(t, "write").URL
	reader, dropper := dialMariaDB(t, s.db.URL), dialMariaDB(t, s.db.URL)
	killer, victim := dialMariaDB(t, url), dialMariaDB(t, url)
	waiting := func(want int64) func() bool {
		const count = "SELECT count(*) FROM information_schema.processlist WHERE db = database() AND state LIKE '%metadata lock'"
		return func() bool { return numberFrom(t, reader, count) == want }
	}
	require.NoError(t, reader.Begin())
	numberFrom(t, reader, "SELECT count(*) FROM notes")
	dropped, prepared := make(chan error, 1), make(chan error, 1)
	go func() {
		_, err := dropper.Execute("DROP TABLE notes")
		dropped <- err
	}()
	cubbytest.Eventually(t, "the drop waits", waiting(1))
	go func() {
		_, err := victim.Prepare("SELECT * FROM notes")
		prepared <- err
	}()
	cubbytest.Eventually(t, "the prepare waits", waiting(2))

	_, err := killer.Execute(fmt.Sprintf("KILL QUERY %d", victim.GetConnectionID()))
	require.NoError(t, err)
	cubbytest.Eventually(t, "the prepare stops", waiting(1))
	assert.ErrorContains(t, <-prepared, "interrupted")
	require.NoError(t, reader.Rollback())
	assert.NoError(t, <-dropped)
}
