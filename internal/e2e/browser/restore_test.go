package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	replaceTile  = "Replace this database's contents"
	newestStatus = `[aria-label="Recent work"] .badge`
)

// backedUp is a MariaDB database with one record, and a backup of it.
type backedUp struct {
	cubbytest.Database
	user                *cubbytest.User
	name, tab, backupID string
}

func newBackedUp(t *testing.T) backedUp {
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "mariadb")
	require.True(t, cubbytest.Writes(db.URL))
	return backedUp{
		Database: db,
		user:     user,
		name:     user.Listed(t, db).Get("name").Str,
		tab:      home + "/" + db.ID + "/backups",
		backupID: user.BackUp(t, db),
	}
}

func TestRestoreInPlaceAndStopAnImport(t *testing.T) {
	t.Parallel()
	db := newBackedUp(t)
	require.True(t, cubbytest.Writes(db.URL))

	b := loggedIn(t, db.user, db.tab)
	b.press("Restore " + db.name)
	b.see("The connection string stays")
	b.press("Into a new database")
	b.see("Name of the new database")
	b.press(replaceTile)
	b.fill("confirm", "another")
	b.press("Replace the contents")
	b.see("That is not the name")
	b.audit("restore-in-place")
	b.fill("confirm", db.name)
	b.press("Replace the contents")
	b.see("What the database held before is in the backup")
	b.until("document.querySelector(" + quote(newestStatus) + `).textContent === "Done"`)
	assert.Equal(t, 1, cubbytest.Records(t, db.URL))
	b.see(db.user.Backups(t, db.Database).Get("0.id").Str)

	db.stallImport(b)
	b.press("Cancel Import")
	b.see("Cancelled")
	assert.Equal(t, 1, cubbytest.Records(t, db.URL))

	started := db.stallImport(b)
	b.press("Settings")
	b.press("Rotate password")
	b.see("An import that is under way is stopped")
	b.press("Rotate password")
	b.see("has a new password")
	assert.Contains(t, db.user.Outcome(t, started), "rotated")
}

// stallImport starts an import that does not end by itself, and shows the Backups tab once it holds the database.
func (db backedUp) stallImport(b *tab) cubbytest.Response {
	imports := cubbytest.CookieAPI + "/databases/" + db.ID + "/imports"
	started := db.user.Cookie.Post(imports, "DELETE FROM notes;\nSELECT SLEEP(600);").Want(b.t, 202)
	b.visit(cubby.URL + db.tab)
	b.see("Loading")
	return started
}

func TestRestoringAVanishedDatabaseAndDiscardingWithoutJavaScript(t *testing.T) {
	t.Parallel()
	db := newBackedUp(t)
	out, err := query(t, db.URL, "DROP DATABASE "+db.DBName)
	require.NoError(t, err, out)

	b := loggedInWithoutJavaScript(t, db.user, db.tab)
	b.press("Restore " + db.name)
	b.press("Into a new database")
	b.see("Name of the new database")
	b.press(replaceTile)
	b.fill("confirm", db.name)
	b.press("Replace the contents")
	b.see("The restore has begun")
	db.reloadUntilDone(b)
	require.True(t, cubbytest.Writes(db.URL))
	assert.Equal(t, 2, cubbytest.Records(t, db.URL))

	b.press("Restore " + db.name)
	b.fill("confirm", db.name)
	eval[bool](b, `document.querySelector("input[name=discard]").checked = true`)
	b.press("Replace the contents")
	b.see("The restore has begun")
	db.reloadUntilDone(b)
	assert.Equal(t, 1, cubbytest.Records(t, db.URL))
	assert.Len(t, db.user.Backups(t, db.Database).Array(), 1)
}

func (db backedUp) reloadUntilDone(b *tab) {
	cubbytest.Eventually(b.t, "the newest work is done", func() bool {
		b.visit(cubby.URL + db.tab)
		return b.text(newestStatus) == "Done"
	})
}

func TestAnUnprovedBackupGoesOnlyIntoANewDatabase(t *testing.T) {
	t.Parallel()
	const reason = "The trial restore is not equal to its source. The table <b>notes differs."
	db := newBackedUp(t)
	cubby.Disprove(t, db.backupID, reason)
	notes := []string{"The view <i>a is left out.", "So is b.", "So is c.", "So is d."}
	cubby.ChangeBackup(t, db.backupID, "notes = $2", notes)

	b := loggedIn(t, db.user, home)
	b.press("See why")
	b.see(reason)
	b.see(notes[0])
	b.see("Download")
	b.audit("backup-unproved")
	b.press("Restore " + db.name)
	b.see("This backup is not verified")
	assert.NotContains(t, b.text("dialog"), replaceTile)
	b.press("Restore it")
	b.see("Read its notes")
	b.see("This backup is not verified. " + reason)

	cubby.ChangeBackup(t, db.backupID, "kind = 'last'")
	b.visit(cubby.URL + home)
	for _, shown := range []string{reason, "Restore", "Download", "Retry", "Erase"} {
		assert.Contains(t, b.text("#deleted tbody"), shown)
	}
}
