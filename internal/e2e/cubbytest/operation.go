package cubbytest

import (
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Outcome waits for the operation that an answer names, and gives its error, or "" if it succeeded.
func (u *User) Outcome(t testing.TB, started Response) (failure string) {
	t.Helper()
	operationID := started.Text("data.operationId")
	require.NotEmpty(t, operationID, started.Body)
	var operation Response
	Eventually(t, "the operation ends", func() bool {
		operation = u.Cookie.Get(CookieAPI+"/operations/"+operationID).Want(t, 200)
		status := operation.Text("data.status")
		return status == "done" || status == "failed"
	})
	return operation.Text("data.error")
}

// Import loads a dump, and gives the reason if that is refused or fails. query may be "?collection=…".
func (u *User) Import(t testing.TB, db Database, query, dump string) (failure string) {
	t.Helper()
	started := u.Cookie.Post(CookieAPI+"/databases/"+db.ID+"/imports"+query, dump)
	if started.Status != 202 {
		return started.Body
	}
	return u.Outcome(t, started)
}

// BackUp makes a backup, and gives its id.
func (u *User) BackUp(t testing.TB, db Database) string {
	t.Helper()
	started := u.Cookie.Post(CookieAPI+"/databases/"+db.ID+"/backups", "").Want(t, 202)
	require.Empty(t, u.Outcome(t, started))
	return started.Text("data.backupId")
}

// Copy makes a database from id, and waits until it is filled. origin is "cloneOf" or "fromBackup".
func (u *User) Copy(t testing.TB, origin, id string) Database {
	t.Helper()
	started := u.Cookie.Post(CookieAPI+"/databases", `{"name":"%s-%s",%q:%q}`, origin, id, origin, id).Want(t, 201)
	require.Empty(t, u.Outcome(t, started))
	return started.Database()
}

// Restore replaces a database's contents with a backup's, and gives the reason if that fails.
func (u *User) Restore(t testing.TB, db Database, backupID string) (failure string) {
	t.Helper()
	return u.Outcome(t, u.Cookie.Post(CookieAPI+"/databases/"+db.ID+"/restore", `{"backupId":%q}`, backupID).Want(t, 202))
}

// Backups is a database's list of backups, newest first.
func (u *User) Backups(t testing.TB, db Database) gjson.Result {
	t.Helper()
	return u.Cookie.Get(CookieAPI+"/databases/"+db.ID+"/backups").Want(t, 200).JSON("data.backups")
}

// Disprove leaves a verified backup as one that failed its proof is left: failed for a reason, with its file.
func (c *Cubby) Disprove(t testing.TB, backupID, reason string) {
	t.Helper()
	c.ChangeBackup(t, backupID, "status = 'failed', verified_at = NULL, error = $2", reason)
}

// ChangeBackup makes assignments to a backup's row in the store. Their arguments start at $2.
func (c *Cubby) ChangeBackup(t testing.TB, backupID, assignments string, args ...any) {
	t.Helper()
	parsed, valid := id.Parse(backupID)
	require.True(t, valid, backupID)
	update := "UPDATE backups SET " + assignments + " WHERE id = $1"
	changed, err := c.Store(t).Exec(t.Context(), update, append([]any{parsed}, args...)...)
	require.NoError(t, err)
	require.EqualValues(t, 1, changed.RowsAffected())
}
