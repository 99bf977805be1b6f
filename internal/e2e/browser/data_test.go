package browser_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestImportBrowseAndRestore(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t).Set(t, `{"tier":"premium"}`)
	db := user.NewDatabase(t, "postgres")
	name := user.Listed(t, db).Get("name").Str
	const items = `CREATE TABLE "<b>items" AS SELECT n AS id, '<i>' || n AS label, NULL AS note FROM generate_series(1, 60) n;`
	dump := filepath.Join(t.TempDir(), "shop.sql")
	require.NoError(t, os.WriteFile(dump, []byte(items), 0o600))

	b := loggedIn(t, user, home+"/"+db.ID+"/backups")
	b.press("Import")
	b.see("Upload and import")
	run(b, chromedp.SetUploadFiles("input[name=dump]", []string{dump}))
	b.press("Upload and import")
	b.see("Done")
	b.press("Back up now")
	b.see("Verified")
	b.audit("backups")

	b.press("Data")
	assert.Equal(t, "1<i>1NULL", b.text(".data tbody tr"))
	b.press("id")
	b.until(`location.search.includes("desc=false")`)
	b.press("id")
	b.until(`document.querySelector(".data tbody tr")?.textContent === "60<i>60NULL"`)
	b.audit("data")

	user.Cookie.Delete(cubbytest.CookieAPI+"/databases/"+db.ID).Want(t, 200)
	b.visit(cubby.URL + home)
	b.press("Restore " + name)
	b.press("Restore it")
	b.see("The copy is ready")
	b.press("Data")
	b.see("<b>items")
}
