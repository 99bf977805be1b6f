package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestEndedLoginGoesToLoginAndReturns(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	page := home + "/" + user.NewDatabase(t, "mariadb").ID
	b := loggedIn(t, user, page)

	for _, action := range []string{"Reveal password", "Copy password"} {
		user.Set(t, `{"suspended":true}`).Set(t, `{"suspended":false}`) // That ends its sessions.
		b.press(action)
		b.until(`location.pathname === "/login"`)
		b.logIn(user.Name, user.Password)
		b.at(page)
	}
}

func TestInitialPasswordMustBeChanged(t *testing.T) {
	t.Parallel()
	const (
		initial = "given by the admin"
		chosen  = "known to me alone"
	)
	name := "newcomer-" + cubby.NewUser(t).Name
	cubby.Admin(t).Token.Post(cubbytest.AccessAPI+"/users", `{"username":%q,"password":%q}`, name, initial).Want(t, 201)
	b := newTab(t)
	b.visit(cubby.URL + keysPage)

	b.logIn(name, "not the password")
	assert.NotEmpty(t, b.text("[role=alert]"))
	b.audit("login")
	b.logIn(name, initial)
	b.see("Choose your password")
	assert.NotContains(t, b.html(), initial)
	b.audit("first-password")
	b.fill("current_password", initial)
	b.fill("new_password", chosen)
	b.press("Save and log in")
	b.at(keysPage)
	b.see("Create your first key")

	b.visit(cubby.URL + "/no-such-page")
	b.see("Nothing here")
	b.audit("not-found")
}
