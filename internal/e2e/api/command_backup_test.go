package api_test

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// cli runs `cubby db` for a user who has a MariaDB database named shop, with one record.
type cli struct {
	t    *testing.T
	user *cubbytest.User
	key  cubbytest.Key
	shop cubbytest.Database
}

func newCLI(t *testing.T) cli {
	t.Parallel()
	user := prime(t)
	shop := user.Cookie.Post(byCookie+"/databases", `{"name":"shop","engine":"mariadb"}`).Want(t, 201).Database()
	require.True(t, cubbytest.Writes(shop.URL))
	return cli{t: t, user: user, key: user.NewKey(t, ""), shop: shop}
}

func (c cli) command(args ...string) *exec.Cmd {
	cmd := cubby.Command(append([]string{"db"}, args...)...)
	cmd.Env = append(cmd.Env, "CUBBY_URL="+cubby.URL, "CUBBY_KEY="+c.key.Value)
	return cmd
}

// exits runs a command that must end with that status.
func (c cli) exits(status int, args ...string) (stdout, stderr string) {
	c.t.Helper()
	var out, said strings.Builder
	cmd := c.command(args...)
	cmd.Stdout, cmd.Stderr = &out, &said
	_ = cmd.Run() // The status tells.
	require.Equal(c.t, status, cmd.ProcessState.ExitCode(), said.String())
	return strings.TrimSuffix(out.String(), "\n"), said.String()
}

// atTerminal runs a command at a terminal into which something has been typed, and gives what that shows.
func (c cli) atTerminal(typed string, args ...string) (string, error) {
	inner := c.command(args...)
	cmd := exec.Command("script", "--quiet", "--return", "--command", "'"+strings.Join(inner.Args, "' '")+"'", os.DevNull)
	cmd.Env = inner.Env
	cmd.Stdin = strings.NewReader(typed)
	shown, err := cmd.CombinedOutput()
	return string(shown), err
}

func TestTheDBCommandBacksUpRestoresAndClones(t *testing.T) {
	c := newCLI(t)
	_, said := c.exits(1, "restore", "shop")
	assert.Contains(t, said, "no verified backup")
	file := filepath.Join(t.TempDir(), "shop.sql.gz")
	c.exits(1, "backup", "shop", "--output", filepath.Join(file, "nowhere"))
	assert.Empty(t, c.user.Backups(t, c.shop).Array())

	backupID, said := c.exits(0, "backup", "shop", "--output", file)
	assert.Empty(t, said, "progress is for terminals")
	saved, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, c.key.Get(byKey+"/backups/"+backupID+"/download").Want(t, 200).Body, string(saved))

	require.True(t, cubbytest.Writes(c.shop.URL))
	made, _ := c.exits(0, "backup", "shop", "--json")
	assert.NotEmpty(t, gjson.Get(made, "verifiedAt").Str)
	unproved := gjson.Get(made, "id").Str
	cubby.Disprove(t, unproved, "A table\x1b[2J differs.")
	listed, _ := c.exits(0, "backups", "shop")
	assert.Regexp(t, unproved+`.* failed .*A table \[2J differs.\n`+backupID+`.* manual +verified`, listed)
	for backup, reason := range map[string]string{unproved: "not verified", "": "not a backup's id", unknownID: "not found"} {
		_, said = c.exits(1, "restore", "shop", backup)
		assert.Contains(t, said, reason)
	}

	restored, said := c.exits(0, "restore", "shop")
	assert.Equal(t, backupID, restored)
	again, _ := c.exits(0, "restore", "shop")
	assert.Equal(t, backupID, again, "what the first one replaced is newer, and is passed over")
	assert.Regexp(t, "newest verified backup, "+backupID+".*\nNote: What the database held before is in the backup", said)
	assert.Equal(t, 1, cubbytest.Records(t, c.shop.URL))

	url, _ := c.exits(0, "clone", "shop", "copy", "--ttl", "1h")
	assert.Equal(t, 1, cubbytest.Records(t, url))
	assert.NotEmpty(t, c.user.Usage(t).Text(`data.databases.#(name=="copy").expiresAt`))

	cubby.ChangeBackup(t, backupID, "sha256 = 'another'")
	out, said := c.exits(1, "restore", "shop", backupID)
	assert.Empty(t, out)
	assert.Regexp(t, "the restore failed: Nothing was changed.*checksum", said)
}

func TestARestoreAsksAtATerminal(t *testing.T) {
	c := newCLI(t)
	c.user.BackUp(t, c.shop)
	require.True(t, cubbytest.Writes(c.shop.URL))

	shown, err := c.atTerminal("\n", "restore", "shop")
	require.Error(t, err, shown)
	assert.Contains(t, shown, "[y/N]")
	assert.Equal(t, 2, cubbytest.Records(t, c.shop.URL))

	shown, err = c.atTerminal("y\n", "restore", "shop")
	require.NoError(t, err, shown)
	assert.Contains(t, shown, "so far")
	assert.Equal(t, 1, cubbytest.Records(t, c.shop.URL))
}

func TestCtrlCLeavesTheWorkGoingAndSaysHowToCancelIt(t *testing.T) {
	c := newCLI(t)
	backupID := c.user.BackUp(t, c.shop)
	cubby.ChangeBackup(t, backupID, "status = 'running', verified_at = NULL")
	cmd := c.command("restore", "shop", backupID)
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })

	said := bufio.NewReader(stderr)
	for _, want := range []string{"Restoring shop", "Waiting: The backup is still being made."} {
		line, err := said.ReadString('\n')
		require.NoError(t, err)
		require.Contains(t, line, want)
	}
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	last, err := io.ReadAll(said)
	require.NoError(t, err)
	require.Error(t, cmd.Wait())

	advice := regexp.MustCompile(`goes on in Cubby.*cubby db cancel (\w+)`).FindSubmatch(last)
	require.NotNil(t, advice, "%s", last)
	operationID := string(advice[1])
	assert.Empty(t, c.key.Get(byKey+"/operations/"+operationID).Want(t, 200).Text("data.error"))
	out, _ := c.exits(0, "cancel", operationID)
	assert.Equal(t, "It was cancelled.", out)
}
