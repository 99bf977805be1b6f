package browser_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTradingCreditsForASlot(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for range 3 {
		user.NewDatabase(t, "mariadb")
	}
	b := loggedIn(t, user, home)
	b.press("New database")
	b.fill("name", "fourth")
	b.press("Create database")
	b.press("Get a pack")
	b.press("Trade 1 database slot")
	b.see("100 → 0")
	b.see("3 → 4")
	b.audit("trade")
	b.press("Confirm trade")
	b.see("3 of 4")
	b.audit("packs")

	b.press("Projects")
	b.press("New project")
	b.fill("name", "<b>Shop</b>")
	b.press("Save")
	b.see("Created “<b>Shop</b>”")
	b.audit("projects")
	b.press("Databases")
	b.press("New database")
	b.fill("name", "fourth")
	b.choose("project", "<b>Shop</b>")
	b.press("Create database")
	b.see("Created “fourth”")
	b.press("Projects")
	b.press("<b>Shop</b>")
	b.until(`document.querySelectorAll(".card").length === 1`)
}

func TestFreeingSpaceOverQuota(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "postgres")
	out, err := query(t, db.URL, `
		CREATE TABLE "<i>logs" AS SELECT repeat('x', 1000) FROM generate_series(1, 6000);
		CREATE TABLE kept (n int)`)
	require.NoError(t, err, out)
	b := loggedIn(t, user, home+"/"+db.ID+"/storage")
	b.press("Measure now")
	b.see("Your storage is full")
	b.audit("storage")

	b.press("Reclaim space")
	b.see("Done")
	b.press("Empty <i>logs")
	b.fill("confirm", "<i>logs")
	b.press("Empty it")
	b.see("Emptied “<i>logs”")
	assert.NotContains(t, b.text("main"), "Your storage is full")
	assert.True(t, cubbytest.Writes(db.URL))
	b.press("Drop <i>logs")
	b.fill("confirm", "<i>logs")
	b.press("Drop it")
	b.see("Dropped")
	assert.NotContains(t, b.text("tbody"), "logs")
}
