package upgrade_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/program"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// withServers runs the servers of a stopped Cubby, on their sockets alone, and makes those that
// do not exist yet. use gets their superusers' URLs, by the servers' names.
func withServers(t *testing.T, data string, use func(urls map[string]string)) {
	dir, err := supervisor.Open(data, slog.Default())
	require.NoError(t, err)
	defer func() { assert.NoError(t, dir.Close()) }()
	servers := map[string]*supervisor.Server{
		storeServer:    dir.Store(),
		postgresServer: dir.Postgres(supervisor.Listen{}),
		mariadbServer:  dir.MariaDB(supervisor.Listen{}),
	}
	urls := map[string]string{}
	var starts errgroup.Group
	for name, server := range servers {
		urls[name] = server.URL()
		starts.Go(func() error { return server.Start(t.Context()) })
	}
	require.NoError(t, starts.Wait())
	use(urls)
}

// runScript gives a script to psql or mariadb, which stops at the first error.
func runScript(url string, script []byte) error {
	if strings.HasPrefix(url, "postgres") {
		_, err := runClient(url, script, "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1")
		return err
	}
	address, err := dburl.Parse(url)
	if err != nil {
		return err
	}
	_, err = runClient(url, script, "mariadb", "--database="+address.Database)
	return err
}

// runClient runs one of PostgreSQL's or MariaDB's programs against a URL, and gives its output.
func runClient(url string, input []byte, name string, args ...string) (string, error) {
	path, err := program.Find(name)
	if err != nil {
		return "", err
	}
	login, err := loginArgs(url)
	if err != nil {
		return "", err
	}
	var complaints strings.Builder
	cmd := exec.Command(path, slices.Concat(login, args)...)
	cmd.Env = append(program.Env(), "PGCLIENTENCODING=UTF8")
	cmd.Stdin = bytes.NewReader(input)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", name, err, complaints.String())
	}
	return string(out), nil
}

func loginArgs(url string) ([]string, error) {
	if strings.HasPrefix(url, "postgres") {
		return []string{"--dbname=" + url}, nil
	}
	address, err := dburl.Parse(url)
	if err != nil {
		return nil, err
	}
	args := []string{
		"--no-defaults", "--skip-ssl", "--default-character-set=utf8mb4",
		"--user=" + address.User, "--password=" + address.Password,
	}
	if socket := address.Query.Get("socket"); socket != "" {
		return append(args, "--socket="+socket), nil
	}
	host, port := address.HostPort(0)
	return append(args, "--protocol=tcp", "--host="+host, "--port="+strconv.Itoa(port)), nil
}

// inDatabase is a connection string with the same login, for another database.
func inDatabase(t *testing.T, url, database string) string {
	t.Helper()
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	address.Database = database
	return address.Encode()
}
