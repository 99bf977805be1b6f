package browser_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// shell runs a script as someone who pastes it would, with input as its standard input.
func shell(script, input string, env ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", script)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// query runs SQL through the engine's own client. psql takes the connection string as it is;
// mariadb takes no URL, so it gets the parts.
func query(t *testing.T, connectionString, sql string) (string, error) {
	t.Helper()
	u, err := url.Parse(connectionString)
	require.NoError(t, err)
	if u.Scheme == "postgresql" {
		return shell(`psql -v ON_ERROR_STOP=1 "$URL"`, sql, "URL="+connectionString)
	}
	password, _ := u.User.Password()
	return shell(`mariadb --protocol=tcp -h "$H" -P "$P" -u "$U" "$D"`, sql,
		"MYSQL_PWD="+password, "H="+u.Hostname(), "P="+u.Port(), "U="+u.User.Username(), "D="+u.Path[1:])
}

func requireConnects(t *testing.T, connectionString string) {
	t.Helper()
	out, err := query(t, connectionString, "SELECT 6 * 7;")
	require.NoError(t, err, out)
	require.Contains(t, out, "42")
}

func requireRefused(t *testing.T, connectionString string) {
	t.Helper()
	out, err := query(t, connectionString, "SELECT 1;")
	require.Error(t, err, out)
	require.Regexp(t, "Access denied|authentication failed", out)
}
