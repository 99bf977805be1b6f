package api_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheConsoleReadsUnlessSwitched(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		user := cubby.NewUser(t)
		db := user.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(db.URL))
		browser := user.Cookie.With("Content-Type", "application/x-www-form-urlencoded")
		post := func(path string, form url.Values) cubbytest.Response {
			return browser.Post("/dashboard/database/"+db.ID+path, form.Encode())
		}
		changes := []string{"DELETE FROM notes", "COMMIT; DELETE FROM notes", "DROP TABLE notes"}
		if engine == "mongo" {
			changes = []string{`{"delete":"notes","deletes":[{"q":{},"limit":0}]}`, `{"drop":"notes"}`}
		}
		for _, change := range changes {
			post("/data", url.Values{"query": {change}}).Want(t, 400)
			post("/data/export", url.Values{"query": {change}}).Want(t, 400)
		}
		assert.Equal(t, 1, cubbytest.Records(t, db.URL))

		post("/data", url.Values{"query": {changes[0]}, "writes": {"true"}}).Want(t, 200)
		assert.Zero(t, cubbytest.Records(t, db.URL))
		audited := cubby.Admin(t).Token.Get(access + "/audit?event_type=database.queried&user_id=" + user.UID)
		assert.NotZero(t, audited.Int("audit_events.#"))

		if engine == "mongo" {
			return
		}
		binary := map[string]string{"postgres": `'\x00ff'::bytea`, "mariadb": "0x00ff"}[engine]
		query := `SELECT '=1+1' AS "a,b", NULL AS n, '' AS e, -12345678901234567890.5 AS big, ` + binary + " AS bin"
		asCSV := post("/data/export", url.Values{"query": {query}})
		assert.Regexp(t, `"a,b",n,e,big,bin\r?\n'=1\+1,,(""|),-12345678901234567890.5,(\\x|0x)00ff`, asCSV.Body)
		asJSON := post("/data/export", url.Values{"query": {query}, "format": {"json"}})
		assert.Equal(t, `["=1+1",null,"","-12345678901234567890.5"]`, asJSON.JSON("0.@values|[0,1,2,3]").Raw)
	})
}

func TestDocumentsOverHTTP(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	db := user.NewDatabase(t, "mongo")
	key := user.NewKey(t, `{"scopes":["databases:read","databases:write","databases:delete"]}`)
	reader := user.NewKey(t, `{"scopes":["databases:read"]}`)
	documents := byKey + "/databases/" + db.ID + "/collections/people/documents"

	first := documents + "/" + key.Post(documents, `{"data":{"name":"Ada","age":36}}`).Want(t, 201).Text("data.document._id")
	key.Post(documents, `{"data":{"_id":"a b","name":"Bo"}}`).Want(t, 201)
	key.Post(documents, `{"data":{"_id":"a b"}}`).Want(t, 409)
	key.Post(documents, `{"data":[1]}`).Want(t, 400)
	assert.Equal(t, "Bo", reader.Get(documents+"/a%20b").Text("data.document.name"))
	assert.Equal(t, `["Ada",37]`, key.Patch(first, `{"data":{"age":37}}`).Want(t, 200).JSON("data.document.[name,age]").Raw)

	page := reader.Get(documents+"?limit=1").Want(t, 200)
	nextPage := reader.Get(documents + "?limit=1&cursor=" + page.Text("data.nextCursor"))
	assert.Equal(t, `["Ada"]`, nextPage.JSON("data.documents.#.name").Raw)
	assert.Equal(t, "people", reader.Get(byKey+"/databases/"+db.ID+"/collections").Text("data.collections.0.name"))

	reader.Patch(first, `{"data":{"age":1}}`).Want(t, 403)
	reader.Delete(first).Want(t, 403)
	key.Delete(first).Want(t, 200)
	key.Get(first).Want(t, 404)
	key.Get(byKey+"/databases/"+user.NewDatabase(t, "mariadb").ID+"/collections").Want(t, 400)
}
