package browser_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestFromTheSetupLinkToWorkingDatabases(t *testing.T) {
	t.Parallel()
	fresh := cubbytest.Start(t, cubbytest.Settings{"ADMIN_PASSWORD": ""})
	b := newTab(t)

	followSetupLink(t, b, fresh)
	createStorefront(t, b)
	storefront := rotateStorefront(t, b)
	key, command := createKey(t, b)
	createByScript(t, fresh, key, command)
	deleteStorefront(t, b, storefront)

	b.press("Log out")
	b.see("You are logged out")
	b.visit(fresh.SetupLink())
	b.at("/login")
}

func followSetupLink(t *testing.T, b *tab, fresh *cubbytest.Cubby) {
	b.visit(fresh.URL)
	b.see("Open the set-up link")
	b.visit(fresh.SetupLink())
	b.fill("password", "short")
	b.press("Create account")
	assert.Contains(t, b.text("#field-password-note.field-error"), "10")
	b.audit("setup")
	b.fill("password", "a long enough password")
	b.press("Create account")
	b.see("Create your first database")
	b.audit("empty")
}

func createStorefront(t *testing.T, b *tab) {
	b.press("New database")
	b.fill("name", "bad name")
	b.press("PostgreSQL")
	b.press("Create database")
	assert.Contains(t, b.text("#field-name-note.field-error"), "letters")
	assert.Equal(t, "bad name", eval[string](b, "document.activeElement.value"))
	b.audit("create")
	b.fill("name", "storefront")
	b.press("Create database")
	b.see("Created “storefront”")
	assert.Contains(t, b.text(".identity"), "PostgreSQL", "the chosen engine outlasts the error")
	b.audit("connect")
}

// rotateStorefront gives the new connection string.
func rotateStorefront(t *testing.T, b *tab) string {
	b.press("Databases")
	b.at(home)
	b.press("Reveal password")
	first := b.text(".boxed [data-secret]")
	requireConnects(t, first)
	b.press("Rotate storefront")
	b.press("Rotate password")
	b.see("has a new password")
	b.at(home)
	second := b.copy("connection string")
	requireConnects(t, second)
	requireRefused(t, first)
	return second
}

// createKey gives the key, and the command that is shown with it.
func createKey(t *testing.T, b *tab) (key, command string) {
	b.press("API keys")
	b.press("New key")
	b.fill("label", "CI pipeline")
	b.press("Create key")
	key = b.copy("key")
	command = b.copy("command")
	b.audit("key")
	b.press("Done")
	b.see("1 of 10 active")
	assert.NotContains(t, b.html(), key)
	return key, command
}

// createByScript makes three databases: one with the command as it was shown, and two that clients then use.
func createByScript(t *testing.T, fresh *cubbytest.Cubby, key, command string) {
	out, err := shell(command, "")
	require.NoError(t, err, out)
	assert.Contains(t, out, `"name":"my-app"`)
	for name, engine := range map[string]string{"blog": "mariadb", "analytics": "postgres"} {
		const curl = `curl -sS "$URL" -H "Authorization: Bearer $KEY" -d @-`
		body := fmt.Sprintf(`{"name":%q,"engine":%q}`, name, engine)
		out, err := shell(curl, body, "URL="+fresh.URL+cubbytest.KeyAPI+"/databases", "KEY="+key)
		require.NoError(t, err, out)
		made := gjson.Get(out, "data.connectionString").String()
		out, err = query(t, made, "CREATE TABLE notes (body text); INSERT INTO notes VALUES ('written by a client');")
		require.NoError(t, err, out)
		out, err = query(t, made, "SELECT body FROM notes;")
		require.NoError(t, err, out)
		assert.Contains(t, out, "written by a client")
	}
}

func deleteStorefront(t *testing.T, b *tab, connectionString string) {
	b.press("Databases")
	b.see("analytics")
	b.see("4 of 10")
	b.audit("databases")
	b.fill("q", "STORE")
	b.until(`document.querySelectorAll(".card").length === 1`)
	b.press("Delete storefront")
	b.fill("confirm", "store")
	b.press("Delete database")
	b.see("That is not the name")
	b.audit("delete")
	requireConnects(t, connectionString)
	b.fill("confirm", "storefront")
	b.press("Delete database")
	b.see("Deleted “storefront”")
	assert.NotContains(t, b.text("#databases"), "storefront")
	assert.False(t, cubbytest.LogsIn(connectionString))
	b.see("Recently deleted")
}
