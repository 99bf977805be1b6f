package browser_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestSharingADatabase(t *testing.T) {
	t.Parallel()
	owner := cubby.NewUser(t).Set(t, `{"roles":["admin"]}`)
	db := owner.NewDatabase(t, "postgres")
	b := loggedIn(t, owner, home+"/"+db.ID+"/access")
	b.press("Share")
	b.fill("username", "nobody")
	b.fill("max_query_counts", "50")
	b.press("Grant access")
	b.see("User not found")
	b.audit("share")
	b.fill("username", owner.Name)
	b.press("Grant access")
	b.see("0 of 50")
	b.audit("access")

	b.press("Shared with me")
	b.press("Connect " + owner.Listed(t, db).Get("name").Str)
	url := b.copy("connection string")
	const statement = `SELECT '<b>bold</b>' AS "<i>", NULL AS nothing, 12345678901234567890 AS big;`
	out, err := query(t, url, statement+" DROP TABLE notes;")
	require.Error(t, err, out)
	owner.Logged(t, db.ID, 2)
	b.visit(cubby.URL + home + "/" + db.ID + "/activity")
	b.see("read-only")
	b.audit("activity")
	b.press(statement)
	assert.Equal(t, "<b>bold</b>NULL12345678901234567890", b.text(".data tbody"))
	b.audit("query")

	b.press("All databases")
	b.press("Register a database")
	address, err := dburl.Parse(db.URL)
	require.NoError(t, err)
	host, port := address.HostPort(0)
	b.fill("name", "outside")
	b.fill("host", host)
	b.fill("port", strconv.Itoa(port))
	b.fill("database_name", db.DBName)
	b.fill("username", db.DBUser)
	b.fill("password", db.Password)
	b.press("Test and save")
	b.see("Saved the database")
	b.audit("all-databases")
	b.press("Connections")
	b.see("Closed")
	b.press("Grants")
	b.press("Revoke " + owner.Name)
	b.see("Revoked.")
	assert.False(t, cubbytest.LogsIn(url))
}
