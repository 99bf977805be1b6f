package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestAddAnExtensionPastANameThatIsTaken(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	app, err := cubbytest.OpenSQL(db.URL)
	require.NoError(t, err)
	defer app.Close()
	_, err = app.ExecContext(t.Context(), "CREATE TABLE pg_stat_statements ()")
	require.NoError(t, err)

	b := loggedIn(t, user, home+"/"+db.ID+"/storage")
	b.press("Extensions")
	b.press("Add pg_stat_statements")
	b.see("has a name that it needs")
	b.audit("extensions-refused")

	_, err = app.ExecContext(t.Context(), "DROP TABLE pg_stat_statements")
	require.NoError(t, err)
	b.press("Add pg_stat_statements")
	b.see("Installed")
	b.audit("extensions")
	_, err = app.ExecContext(t.Context(), "TABLE pg_stat_statements")
	assert.NoError(t, err)
}
