package browser_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	home     = "/dashboard/database"
	keysPage = home + "/api-keys"
)

// cubby is shared: each test works in an account of its own.
var cubby *cubbytest.Cubby

func TestMain(m *testing.M) {
	cubby = cubbytest.Launch(cubbytest.Settings{"SIGNUP": "open", "FREE_STORAGE": "4MiB"})
	defer cubby.Close()
	defer startChromium()()
	m.Run()
}

// loggedIn is a browser that has logged in as the user on its way to path.
func loggedIn(t *testing.T, user *cubbytest.User, path string) *tab {
	t.Helper()
	b := newTab(t)
	b.visit(cubby.URL + path)
	b.logIn(user.Name, user.Password)
	b.at(path)
	return b
}

func (b *tab) logIn(name, password string) {
	b.t.Helper()
	b.fill("username", name)
	b.fill("password", password)
	b.press("Log in")
}

func (b *tab) at(path string) {
	b.t.Helper()
	b.until("location.pathname + location.search === " + quote(path))
}

// shell runs a script as someone who pastes it would, with input as its standard input.
func shell(script, input string, env ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", script)
	cmd.Env, cmd.Stdin = append(os.Environ(), env...), strings.NewReader(input)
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
