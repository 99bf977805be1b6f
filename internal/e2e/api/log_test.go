package api_test

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestAMistypedStatementsValuesReachNoLog(t *testing.T) {
	t.Parallel()
	const value = "a-private-value"
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	form := url.Values{"query": {"SELECT '" + value + "'::integer"}}

	answer := user.Cookie.With("Content-Type", "application/x-www-form-urlencoded").
		Post("/dashboard/database/"+db.ID+"/data", "%s", form.Encode()).Want(t, 400)
	require.Contains(t, answer.Body, "invalid input syntax")

	var serverLog []byte
	cubbytest.Eventually(t, "both logs have the code", func() bool {
		serverLog, _ = os.ReadFile(filepath.Join(cubby.Data, "postgres", "server.log"))
		return strings.Contains(string(serverLog), "22P02 "+db.DBUser) && strings.Contains(cubby.Output(), "with code 22P02")
	})
	assert.NotContains(t, cubby.Output(), value)
	assert.NotContains(t, string(serverLog), value)
}
