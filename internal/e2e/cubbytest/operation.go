package cubbytest

import (
	"testing"

	"github.com/stretchr/testify/require"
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
