package browser_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCopiedStringsConnectUnchanged(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	b := loggedIn(t, user, home)
	for _, engine := range []string{"mariadb", "postgres"} {
		db := user.NewDatabase(t, engine)
		b.visit(cubby.URL + home + "/" + db.ID)
		assert.Equal(t, db.Password, b.copy("password"))
		requireConnects(t, b.copy("connection string"))

		out, err := shell(b.copy("CLI snippet"), "SELECT 6 * 7;")
		require.NoError(t, err, out)
		assert.Contains(t, out, "42")

		b.press(".env")
		dotenv := b.copy(".env snippet")
		out, err = shell(dotenv+`; printf %s "$DATABASE_URL"`, "")
		require.NoError(t, err, out)
		requireConnects(t, out)
		assert.NotContains(t, b.html(), db.Password, "copying shows nothing")

		b.press("Reveal password")
		assert.Equal(t, dotenv, b.text("#snippet-env [data-secret]"))
		b.see("DATABASE_URL")
	}
}

func TestGoSnippetsConnect(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for engine, main := range map[string]string{
		"mariadb":  `db, _ := connect(); err := db.QueryRow("SELECT 6 * 7").Scan(&n)`,
		"postgres": `ctx := context.Background(); db, _ := connect(ctx); err := db.QueryRow(ctx, "SELECT 6 * 7").Scan(&n)`,
	} {
		code := user.Cookie.Post(home+"/"+user.NewDatabase(t, engine).ID+"/copy/go", "").Want(t, 200).Body
		program := filepath.Join(t.TempDir(), "main.go")
		source := "package main\n" + code + "\nfunc main() { var n int; " + main + "; println(n, err == nil) }"
		require.NoError(t, os.WriteFile(program, []byte(source), 0o600))
		out, err := exec.CommandContext(t.Context(), "go", "run", program).CombinedOutput()
		require.NoError(t, err, string(out))
		assert.Contains(t, string(out), "42 true")
	}
}

func TestPasswordIsInThePageOnlyWhileRevealed(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "mariadb")
	b := loggedIn(t, user, home)
	const masked = `document.querySelector(".masked") && !document.querySelector("[data-secret]")`

	for _, page := range []string{home, home + "/" + db.ID} {
		b.visit(cubby.URL + page)
		assert.NotContains(t, b.html(), db.Password)
		b.press("Reveal password")
		b.see(db.Password)
		b.press("Hide password")
		b.until(masked)
		assert.NotContains(t, b.html(), db.Password)

		b.press("Reveal password")
		b.see(db.Password)
		b.press("API keys")
		b.at(keysPage)
		run(b, chromedp.Evaluate[bool]("history.back(), true"))
		b.at(page)
		assert.NotContains(t, b.html(), db.Password)
		b.until(masked)
	}
	b.press("Settings")
	b.see("Delete this database")
	b.audit("settings")
}

func TestCopyWithoutTheClipboardAPI(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	b := loggedIn(t, user, home)

	require.True(t, eval[bool](b, "delete Navigator.prototype.clipboard && !navigator.clipboard"))
	assert.Equal(t, db.DBUser, b.copy("User"))
	assert.Equal(t, db.URL, b.copy("connection string"))

	eval[bool](b, "document.execCommand = () => false, true")
	b.press("Copy password")
	b.see("The text is selected")
	assert.Equal(t, db.Password, eval[string](b, "getSelection().toString()"))
	assert.False(t, eval[bool](b, `"copied" in document.querySelector('[aria-label="Copy password"]').dataset`))
}
