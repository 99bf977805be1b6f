package api_test

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/program"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// maxMariaDBPacket is small, so that the driver sends a larger value ahead, as long data.
const maxMariaDBPacket = 300_000

// client runs one of an engine's own programs, and gives what it printed.
func client(t *testing.T, input, name string, args ...string) string {
	t.Helper()
	path, err := program.Find(name)
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), path, args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

func psql(t *testing.T, url, script string) string {
	t.Helper()
	return client(t, script, "psql", "-XAtq", "-v", "ON_ERROR_STOP=1", url)
}

func mariadb(t *testing.T, url, script string) string {
	t.Helper()
	return client(t, script, "mariadb", mariadbArgs(t, url, "-N", "--default-character-set=utf8mb4")...)
}

// mariadbArgs are a connection string as MariaDB's programs take it.
func mariadbArgs(t *testing.T, url string, more ...string) []string {
	t.Helper()
	address := addressOf(t, url)
	host, port := address.HostPort(0)
	options := fmt.Sprintf("[client]\nhost=%s\nport=%d\nuser=%s\npassword=%s\n", host, port, address.User, address.Password)
	path := filepath.Join(t.TempDir(), "my.cnf")
	require.NoError(t, os.WriteFile(path, []byte(options), 0o600))
	return slices.Concat([]string{"--defaults-file=" + path}, more, []string{address.Database})
}

func connectPostgres(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func connectMariaDB(t *testing.T, url string) *sql.DB {
	t.Helper()
	address := addressOf(t, url)
	source := fmt.Sprintf("%s:%s@tcp(%s)/%s", address.User, address.Password, address.Hosts, address.Database)
	options := fmt.Sprintf("multiStatements=true&allowAllFiles=true&maxAllowedPacket=%d", maxMariaDBPacket)
	db, err := sql.Open("mysql", source+"?"+options)
	require.NoError(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return db
}

// refusal gives the error with which a login fails, or nil if it works.
func refusal(url string) error {
	conn, err := cubbytest.Dial(url)
	if err != nil {
		return err
	}
	conn.Close()
	return nil
}

func addressOf(t *testing.T, url string) dburl.URL {
	t.Helper()
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	return address
}
