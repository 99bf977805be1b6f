package api_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheDBCommand(t *testing.T) {
	t.Parallel()
	settings := filepath.Join(t.TempDir(), "cubby.env")
	key := cubby.NewUser(t).NewKey(t, "")
	savedOnWindows := fmt.Appendf(nil, "\uFEFFexport CUBBY_URL=%q\r\nCUBBY_KEY='%s'\r\n", cubby.URL+"/", key.Value)
	require.NoError(t, os.WriteFile(settings, savedOnWindows, 0o600))
	try := func(args ...string) (string, error) {
		cmd := cubby.Command(append([]string{"db", "--env-file", settings}, args...)...)
		cmd.Stdin = strings.NewReader("SELECT 6 * 7;")
		out, err := cmd.CombinedOutput()
		return strings.TrimSpace(string(out)), err
	}
	db := func(args ...string) string {
		out, err := try(args...)
		require.NoError(t, err, out)
		return out
	}

	assert.Equal(t, "[]", db("list", "--json"))
	for _, engine := range []string{"postgres", "mariadb"} {
		url := db("create", engine, "--engine", engine, "--ttl", "1h")
		assert.Equal(t, url, db("url", strings.ToUpper(engine)))
		assert.Contains(t, db("shell", engine), "42")
		rotated := gjson.Parse(db("rotate", engine, "--json"))
		assert.False(t, cubbytest.LogsIn(url))
		assert.True(t, cubbytest.LogsIn(db("url", rotated.Get("id").Str)))
		assert.NotEmpty(t, rotated.Get("expiresAt").Str)
	}
	assert.Regexp(t, `(?m)^mariadb +mariadb +active`, db("list"))

	for reason, args := range map[string][]string{
		"no database named": {"url", "nothing"},
		"key":               {"list", "--key", "wrong"},
		"CUBBY_URL":         {"list", "--url", "nowhere"},
	} {
		out, err := try(args...)
		assert.Error(t, err)
		assert.Contains(t, out, reason)
	}
}
