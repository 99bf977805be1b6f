// Package browser_test drives the dashboard of a real Cubby in Chromium.
package browser_test

import (
	"testing"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	home     = "/dashboard/database"
	keysPage = home + "/api-keys"
)

// cubby is shared: each test works in an account of its own.
var cubby *cubbytest.Cubby

func TestMain(m *testing.M) {
	cubby = cubbytest.Launch(cubbytest.Settings{"SIGNUP": "open", "FREE_STORAGE": "4MiB"})
	defer cubby.Close()
	stopChromium := startChromium()
	defer stopChromium()
	m.Run()
}

// loggedIn is a browser that has logged in as the user on its way to path.
func loggedIn(t *testing.T, user *cubbytest.User, path string) *tab {
	t.Helper()
	b := newTab(t)
	b.visit(cubby.URL + path)
	b.logIn(user.Name, user.Password)
	b.at(path)
	return b
}

func (b *tab) logIn(name, password string) {
	b.t.Helper()
	b.fill("username", name)
	b.fill("password", password)
	b.press("Log in")
}
