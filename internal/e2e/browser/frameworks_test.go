package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAFrameworksTabCopiesItsSettingsAndUnfoldsItsTests(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	b := loggedIn(t, user, home+"/"+db.ID)

	b.press("Rails")
	assert.Contains(t, b.copy("Rails snippet"), "url: "+db.URL)
	assert.NotContains(t, b.html(), db.Password)

	b.press("Reveal password")
	b.see("url: " + db.URL)
	b.press("Run Rails tests on a scratch database")
	assert.Contains(t, b.copy("Rails test settings snippet"), db.DBName)
	b.audit("connect-rails")
}
