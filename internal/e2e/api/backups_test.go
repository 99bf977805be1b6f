package api_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func prime(t *testing.T) *cubbytest.User {
	return cubby.NewUser(t).Set(t, `{"tier":"premium","rate_limit_exempt":true}`)
}

func TestEveryCopyHasTheSameDataAndObjects(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user, shop := prime(t), shops[engine]
		db := user.NewDatabase(t, engine)
		shop.build(t, db)
		want := shop.describe(t, db)
		require.Contains(t, want, "é🙂")

		backupID := user.BackUp(t, db)
		listed := user.Cookie.Get(byCookie+"/databases/"+db.ID+"/backups").Want(t, 200).JSON("data.backups.0")
		assert.NotEmpty(t, listed.Get("verifiedAt").Str)
		file := user.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 200).Body
		assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(file))), listed.Get("sha256").Str)
		cubby.NewUser(t).Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 404)

		stranger := prime(t)
		imported := stranger.NewDatabase(t, engine)
		require.Empty(t, stranger.Import(t, imported, "", file))
		rotated := user.Cookie.Post(byCookie+"/databases/"+db.ID+"/rotate", "").Want(t, 200).Database()
		restored, cloned := user.Copy(t, "fromBackup", backupID), user.Copy(t, "cloneOf", db.ID)
		assert.Equal(t, want, shop.describe(t, rotated))
		assert.False(t, cubbytest.LogsIn(db.URL), "a restore brings no password back")

		user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200)
		assert.False(t, cubbytest.LogsIn(rotated.URL))
		cubbytest.Eventually(t, "the last backup is made", func() bool {
			return user.Cookie.Get(byCookie+"/deleted").Text("data.databases.0.status") == "done"
		})
		last := user.Cookie.Get(byCookie + "/deleted").Text("data.databases.0.backupId")
		undeleted := user.Copy(t, "fromBackup", last)
		copies := map[string]cubbytest.Database{"import": imported, "restore": restored, "clone": cloned, "undelete": undeleted}
		for how, copied := range copies {
			assert.Equal(t, want, shop.describe(t, copied), how)
		}

		user.Cookie.Delete(byCookie+"/backups/"+last).Want(t, 200)
		user.Cookie.Delete(byCookie+"/databases/"+cloned.ID+"?erase=true").Want(t, 200)
		assert.Zero(t, user.Cookie.Get(byCookie+"/deleted").Int("data.databases.#"))
		user.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 404)
	})
}

func TestABrokenViewIsANoteOnAVerifiedBackup(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	mariadb(t, db.URL, "CREATE TABLE gone (n int); CREATE VIEW stale AS SELECT n FROM gone; DROP TABLE gone")
	started := user.Cookie.Post(byCookie+"/databases/"+db.ID+"/backups", "").Want(t, 202)
	require.Empty(t, user.Outcome(t, started))
	assert.Contains(t, user.Cookie.Get(byCookie+"/operations/"+started.Text("data.operationId")).Text("data.notes.0"), "stale")
	assert.Contains(t, user.Backups(t, db).Get("0.notes.0").Str, "stale")
	assert.NotEmpty(t, user.Backups(t, db).Get("0.verifiedAt").Str)
}

func TestABackupThatFailsSaysWhyAndKeepsTheData(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	mariadb(t, db.URL, "CREATE TABLE unreadable (n int); ALTER TABLE unreadable DISCARD TABLESPACE")
	assert.Contains(t, user.Outcome(t, user.Cookie.Post(byCookie+"/databases/"+db.ID+"/backups", "")), "unreadable")
	assert.Contains(t, user.Listed(t, db).Get("backupError").Str, "unreadable")

	user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200)
	cubbytest.Eventually(t, "the failure is shown", func() bool {
		return strings.Contains(user.Cookie.Get(byCookie+"/deleted").Text("data.databases.0.error"), "unreadable")
	})
	assert.True(t, user.Cookie.Get(byCookie+"/deleted").JSON("data.databases.0.downloadable").Bool())
	assert.Contains(t, user.Cookie.Get("/dashboard/database").Body, "The data is still there, locked.")
	assert.False(t, cubbytest.LogsIn(db.URL))
	assert.DirExists(t, filepath.Join(cubby.Data, "mariadb", "data", db.DBName))
}

func TestTheSettingBoundsManualBackups(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	var made []string
	for range keptBackups + 1 {
		made = append(made, user.BackUp(t, db))
	}
	kept := user.Cookie.Get(byCookie + "/databases/" + db.ID + "/backups").JSON("data.backups.#.id").Raw
	assert.Equal(t, fmt.Sprintf(`[%q,%q]`, made[2], made[1]), kept)
}

func TestScratchDatabasesTakeNoSlotAndExpire(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")
	db := user.NewDatabase(t, "mariadb")
	for n := 0; key.Post(byKey+"/databases", `{"name":"n%d","engine":"mariadb"}`, n).Status == 201; n++ {
	}
	key.Post(byKey+"/databases", `{"name":"copy","cloneOf":%q}`, db.ID).Want(t, 402)
	key.Post(byKey+"/databases", `{"name":"ci","engine":"mariadb","ttlSeconds":0}`).Want(t, 400)
	made := key.Post(byKey+"/databases", `{"name":"ci","engine":"mariadb","ttlSeconds":60}`).Want(t, 201)
	assert.NotEmpty(t, made.Text("data.expiresAt"))
	assert.True(t, cubbytest.Writes(made.Database().URL))

	scratch := made.Database()
	files := filepath.Join(cubby.Data, "mariadb", "data", scratch.DBName)
	require.DirExists(t, files)

	_, err := cubby.Store(t).Exec(t.Context(), "UPDATE databases SET expires_at = now() WHERE db_name = $1", scratch.DBName)
	require.NoError(t, err)
	// A login that fails proves only a lock. The files show the drop.
	cubbytest.Eventually(t, "it is dropped", func() bool {
		_, err := os.Stat(files)
		return errors.Is(err, fs.ErrNotExist)
	})
	assert.False(t, cubbytest.LogsIn(scratch.URL))
	key.Get(byKey+"/databases/"+scratch.ID).WantCode(t, 404, "NOT_FOUND")
	assert.Zero(t, user.Cookie.Get(byCookie+"/deleted").Int("data.databases.#"))
}
