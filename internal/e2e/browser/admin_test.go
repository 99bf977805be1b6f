package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestAdministeringAUser(t *testing.T) {
	t.Parallel()
	b := loggedIn(t, cubby.NewUser(t).Set(t, `{"roles":["admin"]}`), "/admin/users")
	b.press("New user")
	b.fill("username", "newcomer")
	b.press("Create user")
	initial := b.text("dialog [data-secret]")
	b.press("Done")
	b.see("Initial password")
	b.audit("users")
	cubby.Anonymous().Put(cubbytest.AccessAPI+"/auth/password",
		`{"username":"newcomer","current_password":%q,"new_password":"chosen by myself"}`, initial).Want(t, 200)
	user := cubby.LogIn(t, "newcomer", "chosen by myself")
	db := user.NewDatabase(t, "mariadb")

	b.press("newcomer")
	b.press("Adjust credits")
	b.fill("amount", "250")
	b.fill("note", "<script>")
	b.press("Adjust")
	b.see("350 credits")
	b.press("Edit")
	b.choose("tier", "Prime")
	b.press("Save")
	b.see("1 of 10")
	b.press("Suspend")
	b.press("Suspend now")
	b.see("Lift the suspension")
	assert.False(t, cubbytest.LogsIn(db.URL))
	b.audit("user")
	b.press("Lift suspension")
	b.see("Lifted")
	assert.True(t, cubbytest.LogsIn(db.URL))
	b.press("Audit trail")
	b.see("user.suspended")
	b.audit("audit")

	b.press("Pack prices")
	b.press("New pack")
	b.fill("id", "class")
	b.fill("name", "Class set")
	b.fill("storage", "lots")
	b.fill("price", "40")
	b.press("Save")
	b.see("Enter a size")
	b.fill("storage", "512MiB")
	b.press("Save")
	b.see("512 MiB")
	b.audit("pack-prices")

	b.press("Servers")
	b.press("Edit MariaDB")
	b.fill("capacity", "500")
	b.press("Save")
	b.see("of 500")
	b.press("Run trial MariaDB")
	b.see("passed its trial")
	b.see("Fail to reach each other")
	b.audit("server-trial")
	b.press("All servers")
	b.see("Last trial")
	b.audit("servers")
}

func TestSigningUpAndChangingThePassword(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	b.visit(cubby.URL + "/login")
	b.press("Sign up")
	b.at("/signup")
	b.fill("username", "walk-in")
	b.fill("password", "my first password")
	b.press("Create account")
	b.see("Create your first database")
	elsewhere := cubby.LogIn(t, "walk-in", "my first password")

	b.press("Account")
	b.see("This browser")
	b.audit("account")
	b.press("End login")
	b.see("Ended that login")
	elsewhere.Token.Get(cubbytest.AccessAPI+"/auth/me").Want(t, 401)
	b.press("Change password")
	b.fill("current_password", "my first password")
	b.fill("new_password", "my second password")
	b.press("Save")
	b.see("user.password_changed")
	cubby.LogIn(t, "walk-in", "my second password")
}
