package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestARestoreInPlaceKeepsTheLoginAndTheGrants(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := prime(t)
		key := user.NewKey(t, "")
		db := user.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(db.URL))
		backupID := user.BackUp(t, db)
		grant := user.Share(t, db.ID, cubby.NewUser(t), "write")
		require.True(t, cubbytest.Writes(grant.URL))
		require.Equal(t, 2, cubbytest.Records(t, db.URL))

		started := key.Post(byKey+"/databases/"+db.ID+"/restore", `{"backupId":%q}`, backupID).Want(t, 202)
		require.Empty(t, user.Outcome(t, started))
		assert.Equal(t, 1, cubbytest.Records(t, db.URL))
		assert.Equal(t, 1, cubbytest.Records(t, grant.URL))
		assert.True(t, cubbytest.Writes(grant.URL))

		replaced := user.Backups(t, db).Get("0")
		assert.Equal(t, "manual", replaced.Get("kind").Str)
		assert.NotEmpty(t, replaced.Get("verifiedAt").Str)
		path := byKey + "/operations/" + started.Text("data.operationId")
		operation := key.Get(path).Want(t, 200)
		assert.Equal(t, "restore_in_place", operation.Text("data.kind"))
		assert.Contains(t, operation.Text("data.notes"), replaced.Get("id").Str)
		key.Post(path+"/cancel", "").Want(t, 409)
	})
}

func TestARestoreInPlaceChecksItsRequest(t *testing.T) {
	t.Parallel()
	user, stranger := prime(t), prime(t)
	key := user.NewKey(t, "")
	db := user.NewDatabase(t, "mariadb")
	backupID := user.BackUp(t, db)
	route := "/databases/" + db.ID + "/restore"

	for _, body := range []string{"", `{}`, `{"backupId":null}`, `{"backupId":""}`, `{"backupId":"x"}`, `{"backupId":7}`} {
		assert.Regexp(t, "backupId|An id must be", key.Post(byKey+route, body).Want(t, 400).Text("error"), body)
	}
	key.Post(byKey+route, `{"backupId":%q,"discardCurrent":"yes"}`, backupID).Want(t, 400)
	key.Post(byKey+route, `{"backupId":%q,"discardCurrent":true}`, backupID).Want(t, 403)
	key.Post(byKey+route, `{"backupId":%q}`, unknownID).WantCode(t, 404, "NOT_FOUND")
	key.Post(byKey+"/databases/"+user.NewDatabase(t, "mongo").ID+"/restore", `{"backupId":%q}`, backupID).Want(t, 400)
	for _, into := range []cubbytest.Database{db, stranger.NewDatabase(t, "mariadb")} {
		stranger.Cookie.Post(byCookie+"/databases/"+into.ID+"/restore", `{"backupId":%q}`, backupID).WantCode(t, 404, "NOT_FOUND")
	}

	discarding := user.Cookie.Post(byCookie+route, `{"backupId":%q,"discardCurrent":true}`, backupID).Want(t, 202)
	require.Empty(t, user.Outcome(t, discarding))
	assert.Len(t, user.Backups(t, db).Array(), 1)
	assert.Contains(t, auditOf(t, user, "database.restored"), "without a backup")
}

func auditOf(t *testing.T, user *cubbytest.User, eventType string) string {
	events := cubby.Admin(t).Token.Get(access+"/audit?user_id="+user.UID+"&event_type="+eventType).Want(t, 200)
	return events.JSON("audit_events.#.details").Raw
}

func TestWaitingWorkSaysWhyAndCanBeCancelled(t *testing.T) {
	t.Parallel()
	user := prime(t)
	key := user.NewKey(t, "")
	db := user.NewDatabase(t, "mariadb")
	backupID := user.BackUp(t, db)
	require.True(t, cubbytest.Writes(db.URL))
	cubby.ChangeBackup(t, backupID, "status = 'running', verified_at = NULL")

	started := key.Post(byKey+"/databases/"+db.ID+"/restore", `{"backupId":%q}`, backupID).Want(t, 202)
	path := "/operations/" + started.Text("data.operationId")
	cubbytest.Eventually(t, "it says what it waits for", func() bool {
		return key.Get(byKey+path).Text("data.waitingFor") == "The backup is still being made."
	})
	cubby.NewUser(t).Cookie.Post(byCookie+path+"/cancel", "").WantCode(t, 404, "NOT_FOUND")
	assert.Equal(t, started.Text("data.operationId"), key.Post(byKey+path+"/cancel", "").Want(t, 200).Text("data.id"))
	assert.Equal(t, "It was cancelled.", user.Outcome(t, started))

	again := user.Cookie.Post(byCookie+path+"/cancel", "").Want(t, 200)
	assert.Equal(t, "failed", again.Text("data.status"))
	assert.Equal(t, "null", again.JSON("data.waitingFor").Raw)
	assert.Equal(t, "[]", again.JSON("data.notes").Raw)
	assert.Equal(t, 1, cubbytest.Records(t, db.URL))
	assert.Contains(t, auditOf(t, user, "operation.cancelled"), "restore_in_place")
}

func TestADatabaseSaysHowItsBackupsHaveFared(t *testing.T) {
	t.Parallel()
	const reason = "The table notes differs."
	user := prime(t)
	key := user.NewKey(t, "")
	db := user.NewDatabase(t, "mariadb")
	wantStanding := func(lastBackupAt, backupError any) {
		t.Helper()
		for _, shown := range []gjson.Result{
			key.Get(byKey + "/databases").JSON("data.databases.0"),
			key.Get(byKey + "/databases/" + db.ID).JSON("data"),
			key.Post(byKey+"/databases/"+db.ID+"/rotate", "").JSON("data"),
			user.Listed(t, db),
		} {
			assert.Equal(t, lastBackupAt, shown.Get("lastBackupAt").Value())
			assert.Equal(t, backupError, shown.Get("backupError").Value())
		}
	}
	wantStanding(nil, nil)

	older, newer := user.BackUp(t, db), user.BackUp(t, db)
	times := user.Backups(t, db).Get("#.createdAt").Array()
	newerAt, olderAt := times[0].Str, times[1].Str
	wantStanding(newerAt, nil)
	cubby.Disprove(t, newer, reason)
	wantStanding(olderAt, reason)

	cubby.ChangeBackup(t, newer, "kind = 'snapshot'")
	wantStanding(olderAt, nil)
	cubby.ChangeBackup(t, newer, "kind = 'manual', error = 'It was cancelled.'")
	wantStanding(olderAt, nil)
	cubby.Disprove(t, older, reason)
	wantStanding(nil, reason)
	cubby.ChangeBackup(t, newer, "status = 'running', error = ''")
	wantStanding(nil, reason)
	cubby.ChangeBackup(t, newer, "status = 'done', verified_at = now()")
	wantStanding(newerAt, nil)
}

func TestAnUnprovedBackupCanBeDownloadedAndCopiedButReplacesNothing(t *testing.T) {
	t.Parallel()
	const reason = "The table notes differs."
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	require.True(t, cubbytest.Writes(db.URL))
	backupID := user.BackUp(t, db)
	cubby.Disprove(t, backupID, reason)

	listed := user.Backups(t, db).Get("0.[status,error,downloadable,verifiedAt]")
	assert.JSONEq(t, `["failed","`+reason+`",true,null]`, listed.Raw)
	user.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 200)
	user.Cookie.Post(byCookie+"/databases/"+db.ID+"/restore", `{"backupId":%q}`, backupID).Want(t, 409)
	assert.Equal(t, 1, cubbytest.Records(t, user.Copy(t, "fromBackup", backupID).URL))

	cubby.ChangeBackup(t, backupID, "sha256 = NULL")
	assert.False(t, user.Backups(t, db).Get("0.downloadable").Bool())
	user.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 409)
	user.Cookie.Post(byCookie+"/databases", `{"name":"copy","fromBackup":%q}`, backupID).Want(t, 409)
}
