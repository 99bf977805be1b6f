package upgrade_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// checkRestoresInPlace takes each database back to the backup that the release made of it, which has no proof.
func (u *upgraded) checkRestoresInPlace(t *testing.T) {
	engines := map[string]bool{}
	for _, db := range u.old.Databases {
		for _, b := range u.old.Backups {
			listed := u.listedByRelease(db, b)
			if !listed.Exists() {
				continue
			}
			engines[db.Engine] = true
			t.Run(b.Name, func(t *testing.T) {
				t.Parallel()
				owner := u.logIn(t, b.Owner)
				live := owner.Cookie.Get(byCookie+"/databases/"+db.ID).Want(t, 200).Database()
				require.Empty(t, owner.Restore(t, live, b.ID))
				assertContents(t, b.Contents, live.URL)

				verifiedAt := listed.Get("verifiedAt").Str
				require.NotEmpty(t, verifiedAt)
				assert.Equal(t, u.moved.time(verifiedAt), owner.Backups(t, live).Get(`#(id=="`+b.ID+`").verifiedAt`).Str)
			})
		}
	}
	assert.Len(t, engines, len(cubbytest.Engines))
}

// listedByRelease is a backup as the release listed it among a database's, if it did.
func (u *upgraded) listedByRelease(db database, b backup) gjson.Result {
	for _, old := range u.exchanges {
		if old.Method == "GET" && old.Path == byCookie+"/databases/"+db.ID+"/backups" && old.Status == 200 {
			return gjson.GetBytes(old.Answer, `data.backups.#(id=="`+b.ID+`")`)
		}
	}
	return gjson.Result{}
}
