package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestAFrameworksTabCopiesItsSettingsAndUnfoldsItsTests(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.Cookie.Post(cubbytest.CookieAPI+"/databases", `{"name":"shop","engine":"mariadb","collation":"utf8mb4_bin"}`).
		Want(t, 201).Database()
	b := loggedIn(t, user, home+"/"+db.ID)

	b.see("made with the collation utf8mb4_bin")
	b.press("Rails")
	settings := b.copy("Rails snippet")
	assert.Contains(t, settings, db.Password)
	assert.Contains(t, settings, "collation: utf8mb4_bin")
	assert.NotContains(t, b.html(), db.Password)

	b.press("Reveal password")
	assert.Equal(t, settings, b.text("#snippet-rails [data-secret]"))
	b.press("Run Rails tests on a scratch database")
	assert.Contains(t, b.copy("Rails scratch database snippet"), "--collation utf8mb4_bin")
	b.audit("connect-rails")
}

func TestAFrameworksTabWorksWithoutJavaScript(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	b := loggedInWithoutJavaScript(t, user, home+"/"+db.ID)

	b.press("Django")
	b.press("Reveal password")
	b.see(`"PASSWORD": "` + db.Password)
	b.press("Run Django tests on a scratch database")
	b.see("manage.py test --keepdb")
}
