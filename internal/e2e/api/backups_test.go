package api_test

import (
	"crypto/sha256"
	"fmt"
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
		for how, copied := range map[string]cubbytest.Database{"import": imported, "restore": restored, "clone": cloned, "undelete": user.Copy(t, "fromBackup", last)} {
			assert.Equal(t, want, shop.describe(t, copied), how)
		}

		user.Cookie.Delete(byCookie+"/backups/"+last).Want(t, 200)
		user.Cookie.Delete(byCookie+"/databases/"+cloned.ID+"?erase=true").Want(t, 200)
		assert.Zero(t, user.Cookie.Get(byCookie+"/deleted").Int("data.databases.#"))
		user.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 404)
	})
}

func TestAFailedBackupLosesNothing(t *testing.T) {
	t.Parallel()
	user := prime(t)
	db := user.NewDatabase(t, "mariadb")
	mariadb(t, db.URL, "CREATE TABLE a (n int); CREATE TABLE gone (n int); CREATE VIEW v AS SELECT n FROM gone")
	var made []string
	for range keptBackups + 1 {
		made = append(made, user.BackUp(t, db))
	}
	kept := func() string {
		return user.Cookie.Get(byCookie + "/databases/" + db.ID + "/backups").JSON(`data.backups.#(status=="done")#.id`).Raw
	}
	newest := fmt.Sprintf(`[%q,%q]`, made[2], made[1])
	cubbytest.Eventually(t, "the oldest is evicted", func() bool { return kept() == newest })

	mariadb(t, db.URL, "DROP TABLE gone")
	assert.Contains(t, user.Outcome(t, user.Cookie.Post(byCookie+"/databases/"+db.ID+"/backups", "")), "invalid table")
	assert.Equal(t, newest, kept())

	files, err := filepath.Glob(filepath.Join(cubby.Data, "backups", made[1]+"*"))
	require.NoError(t, err)
	require.NoError(t, os.Truncate(files[0], 100))
	assert.Regexp(t, "checksum|damaged", user.Outcome(t, user.Cookie.Post(byCookie+"/databases", `{"name":"torn","fromBackup":%q}`, made[1])))
	assert.Equal(t, 1, user.Usage(t).Int("data.databases.#"), "a failed restore leaves no database")

	user.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(t, 200)
	cubbytest.Eventually(t, "the failure is shown", func() bool {
		return strings.Contains(user.Cookie.Get(byCookie+"/deleted").Text("data.databases.0.error"), "invalid table")
	})
	assert.Contains(t, user.Cookie.Get("/dashboard/database").Body, "The data is still there, locked.")
	assert.False(t, cubbytest.LogsIn(db.URL))
	assert.DirExists(t, filepath.Join(cubby.Data, "mariadb", "data", db.DBName))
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

	_, err := cubby.Store(t).Exec(t.Context(), "UPDATE databases SET expires_at = now() WHERE db_name = $1", made.Database().DBName)
	require.NoError(t, err)
	cubbytest.Eventually(t, "it is dropped", func() bool { return !cubbytest.LogsIn(made.Database().URL) })
	assert.Zero(t, user.Cookie.Get(byCookie+"/deleted").Int("data.databases.#"))
}
