package operator_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func (d *developer) beginBackup(t *testing.T) operation {
	return d.begin(t, "backup", func() cubbytest.Response { return d.Cookie.Post(d.path()+"/backups", "") })
}

// expectBackup checks that there is a new verified backup if, and only if, its operation is done.
func (d *developer) expectBackup(t *testing.T, holding contents, failure string) {
	t.Helper()
	want := 0
	if failure == "" {
		want = 1
	}
	require.Equal(t, want, d.learnBackups(t, holding), "new verified backups, after an operation whose error was %q", failure)
}

func (d *developer) backUp(t *testing.T) {
	var failure string
	written := d.whileAppWrites(func() { failure = d.awaitOrCancel(t, d.beginBackup(t)) })
	d.expectBackup(t, d.holds.plus(written.inDoubt()), failure)
	d.expectAdded(t, written, "a backup", failure)
}

// copyOf makes a new database from another or from a backup, by an operation of the kind "clone" or "restore".
func (d *developer) copyOf(t *testing.T, kind, sourceID string) (made cubbytest.Database, failure string) {
	origin := "fromBackup"
	if kind == "clone" {
		origin = "cloneOf"
	}
	name := d.newName(kind)
	op := d.begin(t, kind, func() cubbytest.Response {
		return d.Cookie.Post(byCookie+"/databases", `{"name":%q,%q:%q}`, name, origin, sourceID)
	})
	if failure := d.awaitOrCancel(t, op); failure != "" {
		return cubbytest.Database{}, failure
	}
	revealed := insist(func() cubbytest.Response { return d.Cookie.Get(byCookie + "/databases/" + op.DatabaseID) })
	return revealed.Want(t, 200).Database(), ""
}

func (d *developer) confirmAndErase(t *testing.T, made cubbytest.Database, holding contents, what string) {
	t.Helper()
	holding.confirm(t, countRecords(t, made), what)
	erased := insist(func() cubbytest.Response { return d.Cookie.Delete(byCookie + "/databases/" + made.ID + "?erase=true") })
	require.Contains(t, []int{200, 404}, erased.Status, erased.Body) // It is 404 if an unanswered try went through.
}

func (d *developer) clone(t *testing.T) {
	var made cubbytest.Database
	var failure string
	written := d.whileAppWrites(func() { made, failure = d.copyOf(t, "clone", d.db.ID) })
	if failure == "" {
		d.confirmAndErase(t, made, d.holds.plus(written.inDoubt()), "a clone")
	}
	d.expectAdded(t, written, "a clone", failure)
}

// tryBackups restores each untried backup into a new database. One whose restore fails stays untried.
func (d *developer) tryBackups(t *testing.T) {
	d.untried = slices.DeleteFunc(d.untried, func(backupID string) bool {
		made, failure := d.copyOf(t, "restore", backupID)
		if failure == "" {
			d.confirmAndErase(t, made, d.backups[backupID], "a restore of the backup "+backupID)
		}
		return failure == ""
	})
}

func (d *developer) restoreInPlace(t *testing.T, discardCurrent bool) {
	backupID := d.anyBackup()
	restore := func() string {
		return d.awaitOrCancel(t, d.begin(t, "restore_in_place", func() cubbytest.Response {
			return d.Cookie.Post(d.path()+"/restore", `{"backupId":%q,"discardCurrent":%t}`, backupID, discardCurrent)
		}))
	}
	var failure string
	written := d.whileAppWrites(func() { failure = restore() })
	if discardCurrent && strings.Contains(failure, "may be incomplete") {
		untilDone(t, "mend an incomplete database", restore)
		failure = ""
	}
	if failure != "" {
		// It may have got as far as a backup of what it was to replace.
		require.LessOrEqual(t, d.learnBackups(t, d.holds.plus(written.inDoubt())), 1)
		d.expectAdded(t, written, "a restore in place", failure)
		return
	}

	// Each write came either after the restore, or in time for the backup of what that replaced.
	found := countRecords(t, d.db)
	after, before := written.split(found)
	added := d.learnBackups(t, d.holds.plus(before))
	if discardCurrent {
		require.Zero(t, added, "backups of what was to be discarded")
	} else {
		require.Equal(t, 1, added, "backups of what was replaced")
	}
	d.holds = d.backups[backupID].plus(after)
	d.holds.confirm(t, found, d.db.DBName+" after a restore in place of the backup "+backupID)
}

// deleteAndUndelete goes on with the database that comes back.
func (d *developer) deleteAndUndelete(t *testing.T) {
	var failure string
	written := d.whileAppWrites(func() {
		failure = d.await(t, d.begin(t, "last_backup", func() cubbytest.Response { return d.Cookie.Delete(d.path()) }))
	})
	deleted := insist(func() cubbytest.Response { return d.Cookie.Get(byCookie + "/deleted") }).Want(t, 200)
	backupID := deleted.Text(`data.databases.#(id=="` + d.db.ID + `").backupId`)
	require.NotEmpty(t, backupID, "%s is not among the deleted: %s", d.db.ID, deleted.Body)

	if failure != "" {
		untilDone(t, "make a last backup", func() string {
			return d.await(t, d.begin(t, "last_backup", func() cubbytest.Response { return retryLastBackup(d.Cookie, backupID) }))
		})
	}
	untilDone(t, "bring a deleted database back", func() string {
		d.db, failure = d.copyOf(t, "restore", backupID)
		return failure
	})
	d.expectAdded(t, written, "a delete and an undelete", failure)
}

// retryLastBackup presses the dashboard's button, as the API has no route for it.
func retryLastBackup(owner cubbytest.Client, backupID string) cubbytest.Response {
	return owner.Post("/dashboard/database/backups/"+backupID+"/retry", "")
}
