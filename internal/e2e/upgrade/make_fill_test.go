package upgrade_test

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// The request that makes alice's scratch database. It is sent again after the upgrade.
const (
	scratchRequest        = `{"name":"scratch","engine":"mariadb","ttlSeconds":86400}`
	scratchIdempotencyKey = "make the scratch database"
)

// fill uses the release as people would.
func (m *maker) fill() {
	m.addAccounts()
	m.tradeCredits()
	m.projectID = m.alice.Cookie.Post(byCookie+"/projects", `{"name":"Café 🙂"}`).Want(m.t, 201).Text("data.id")
	for _, engine := range cubbytest.Engines {
		m.addShop(engine)
		m.addDeletedShop(engine)
		m.addGrants(engine)
		m.addNotebook(m.sam, engine, m.sam.NewDatabase(m.t, engine))
	}
	m.addRegistered(m.bob.NewDatabase(m.t, "postgres"))
	scratch := m.alice.Cookie.With("Idempotency-Key", scratchIdempotencyKey).Post(byCookie+"/databases", scratchRequest)
	m.addNotebook(m.alice, "mariadb", scratch.Want(m.t, 201).Database())
	m.addKeys()
	m.sam.Set(m.t, `{"suspended":true}`)

	m.awaitOperations()
	cubbytest.Eventually(m.t, "no change is pending", func() bool {
		return strings.Contains(m.admin.Token.Get("/metrics").Body, "\ncubby_pending_changes 0\n")
	})
	report, healthy := m.cubby.Doctor()
	require.True(m.t, healthy, report)
}

func (m *maker) addAccounts() {
	m.admin = m.cubby.Admin(m.t)
	m.alice = m.cubby.NewNamedUser(m.t, "alice").Set(m.t, `{"tier":"premium"}`)
	m.bob = m.cubby.NewNamedUser(m.t, "Bob@example.com")
	m.sam = m.cubby.NewNamedUser(m.t, "sam")
	for _, user := range []*cubbytest.User{m.admin, m.alice, m.bob, m.sam} {
		m.manifest.Accounts = append(m.manifest.Accounts,
			account{Name: user.Name, UID: user.UID, Password: user.Password, Suspended: user == m.sam})
		m.manifest.Callers[tokenOf(user.Name)] = header{"Authorization", user.Token.Header.Get("Authorization")}
		m.manifest.Callers[cookieOf(user.Name)] = header{"Cookie", m.logInWithBrowser(user)}
	}

	newcomer := account{Name: "ivy", Password: "chosen by the admin: é🙂", InitialPassword: true}
	newcomer.UID = m.admin.Token.Post(access+"/users",
		`{"username":%q,"password":%q,"roles":["viewer"]}`, newcomer.Name, newcomer.Password).Want(m.t, 201).Text("uid")
	m.manifest.Accounts = append(m.manifest.Accounts, newcomer)
}

// logInWithBrowser posts the login page's form, and gives the cookie.
func (m *maker) logInWithBrowser(user *cubbytest.User) string {
	form := url.Values{"username": {user.Name}, "password": {user.Password}}
	browser := m.cubby.Anonymous().With("Content-Type", "application/x-www-form-urlencoded")
	return browser.Post("/login", form.Encode()).Want(m.t, 303).SetCookie()
}

// tradeCredits also gives alice the slots for all that the test restores and makes.
func (m *maker) tradeCredits() {
	m.admin.Token.Post(access+"/users/"+m.alice.UID+"/credits", `{"amount":1000,"note":"For the café 🙂"}`).Want(m.t, 200)
	m.alice.Cookie.Post(byCookie+"/purchases/trade", `{"packId":"slot-5"}`).Want(m.t, 200)
	m.alice.Cookie.Post(byCookie+"/purchases/trade", `{"packId":"storage-1g","quantity":2}`).Want(m.t, 200)
	m.bob.Credit(m.t, -30)
}

// newShop makes a shop with one record in notes, which is where tests try writes.
func (m *maker) newShop(engine, request string) cubbytest.Database {
	db := m.alice.Cookie.Post(byCookie+"/databases", request).Want(m.t, 201).Database()
	buildShop(m.t, engine, db.URL)
	require.True(m.t, cubbytest.Writes(db.URL))
	return db
}

// addShop makes a shop, backs it up, changes it and rotates its password. Only Mongo's is in the project.
func (m *maker) addShop(engine string) {
	request := fmt.Sprintf(`{"name":"shop-%s","engine":%[1]q}`, engine)
	if engine == "mongo" {
		request = fmt.Sprintf(`{"name":"shop-mongo","engine":"mongo","projectId":%q}`, m.projectID)
	}
	db := m.newShop(engine, request)

	started := m.alice.Cookie.Post(byCookie+"/databases/"+db.ID+"/backups", "").Want(m.t, 202)
	require.Empty(m.t, m.alice.Outcome(m.t, started))
	m.operations = append(m.operations, started.Text("data.operationId"))
	m.noteBackup("a backup on "+engine, started.Text("data.backupId"), read(m.t, db.URL, shops[engine].describe...))

	write(m.t, engine, db.URL, shops[engine].change)
	rotated := m.alice.Cookie.Post(byCookie+"/databases/"+db.ID+"/rotate", "").Want(m.t, 200).Database()
	m.shops[engine] = rotated
	m.manifest.Databases = append(m.manifest.Databases, database{
		Owner: m.alice.Name, Engine: engine, ID: db.ID, DBName: db.DBName,
		URL: rotated.URL, RetiredURL: db.URL,
		Contents: read(m.t, rotated.URL, shops[engine].describe...),
	})
}

func (m *maker) addDeletedShop(engine string) {
	db := m.newShop(engine, fmt.Sprintf(`{"name":"closed-%s","engine":%[1]q}`, engine))
	write(m.t, engine, db.URL, strings.ReplaceAll(shops[engine].change, "after the backup", "before the delete"))
	contents := read(m.t, db.URL, shops[engine].describe...)
	m.alice.Cookie.Delete(byCookie+"/databases/"+db.ID).Want(m.t, 200)

	m.awaitOperations()
	backupID := m.alice.Cookie.Get(byCookie+"/deleted").Want(m.t, 200).Text(`data.databases.#(id=="` + db.ID + `").backupId`)
	m.noteBackup("a deleted database on "+engine, backupID, contents)
}

// awaitOperations looks in the store, since a delete does not name the operation that takes its last backup.
func (m *maker) awaitOperations() {
	store := m.cubby.Store(m.t)
	cubbytest.Eventually(m.t, "every operation has finished", func() bool {
		var unfinished int
		row := store.QueryRow(m.t.Context(), "SELECT count(*) FROM operations WHERE finished_at IS NULL")
		require.NoError(m.t, row.Scan(&unfinished))
		return unfinished == 0
	})
}

func (m *maker) noteBackup(name, backupID string, contents []reading) {
	m.manifest.Backups = append(m.manifest.Backups, backup{
		Name: name, Owner: m.alice.Name, ID: backupID,
		SHA256:   downloadSum(m.t, m.alice, backupID),
		Contents: contents,
	})
}

// addNotebook puts one item in a database, as a small neighbour for the shops.
func (m *maker) addNotebook(owner *cubbytest.User, engine string, db cubbytest.Database) {
	script := fmt.Sprintf(`CREATE TABLE items (name text); INSERT INTO items VALUES ('%s')`, db.DBName)
	ask := `SELECT name FROM items`
	if engine == "mongo" {
		script = fmt.Sprintf(`{"insert": "items", "documents": [{"_id": %q}]}`, db.DBName)
		ask = `{"find": "items"}`
	}
	write(m.t, engine, db.URL, script)
	require.True(m.t, cubbytest.Writes(db.URL))
	m.manifest.Databases = append(m.manifest.Databases, database{
		Owner: owner.Name, Engine: engine, ID: db.ID, DBName: db.DBName, URL: db.URL,
		Contents: read(m.t, db.URL, ask),
	})
}

// addGrants shares a shop with bob in each way. He uses every grant, which fills the log.
func (m *maker) addGrants(engine string) {
	shopID, items := m.shops[engine].ID, shops[engine].describe[0]

	reader := m.alice.Share(m.t, shopID, m.bob, "read")
	m.useGrant(reader, grant{Name: "read on " + engine}, items)
	if lookUp := shops[engine].lookUp; lookUp != "" {
		m.queryWithParameters(reader.URL, lookUp)
	}
	wrong, err := dburl.Parse(reader.URL)
	require.NoError(m.t, err)
	wrong.Password = secret.Token()
	require.False(m.t, cubbytest.LogsIn(wrong.Encode()))

	writer := m.alice.Share(m.t, shopID, m.bob, "write", `"max_query_counts":1000`, `"capture_rows":false`)
	m.useGrant(writer, grant{Name: "write on " + engine, Writes: true}, items)

	revoked := m.alice.Share(m.t, shopID, m.bob, "read")
	cubbytest.Records(m.t, revoked.URL)
	m.alice.Token.Delete(access+"/grants/"+revoked.UID).Want(m.t, 200)
	m.manifest.Grants = append(m.manifest.Grants, grant{Name: "revoked on " + engine, URL: revoked.URL, Revoked: true})
}

// useGrant reads and tries to write, and completes the manifest's entry.
func (m *maker) useGrant(made cubbytest.Grant, entry grant, ask string) {
	entry.URL = made.URL
	entry.Contents = read(m.t, made.URL, ask)
	require.Equal(m.t, entry.Writes, cubbytest.Writes(made.URL), entry.Name)
	m.manifest.Grants = append(m.manifest.Grants, entry)
	m.liveGrants = append(m.liveGrants, made.UID)
}

// queryWithParameters makes the driver use the engine's binary protocol.
func (m *maker) queryWithParameters(url, statement string) {
	db, err := cubbytest.OpenSQL(url)
	require.NoError(m.t, err)
	defer db.Close()
	rows, err := db.QueryContext(m.t.Context(), statement, lookUpValues...)
	require.NoError(m.t, err)
	require.NotEmpty(m.t, rowsAsText(m.t, rows))
}

// addRegistered registers one of bob's databases as if it were outside, with both of its passwords set.
func (m *maker) addRegistered(db cubbytest.Database) {
	m.addNotebook(m.bob, "postgres", db)
	registered := m.admin.Register(m.t, "postgres", db.URL,
		fmt.Sprintf(`"description":"Outside 🙂","read_username":%q,"read_password":%q`, db.DBUser, db.Password))
	for _, level := range []string{"read", "write"} {
		entry := grant{Name: level + " on a registered database", Writes: level == "write"}
		m.useGrant(m.admin.Share(m.t, registered, m.bob, level), entry, `SELECT name FROM items`)
	}
}

func (m *maker) addKeys() {
	m.addKey(m.alice, "default", "")
	m.addKey(m.alice, "read-only", `"scopes":["databases:read"]`)
	m.addKey(m.alice, "project", fmt.Sprintf(`"projectId":%q,"scopes":["databases:read","databases:delete"]`, m.projectID))
	m.addKey(m.alice, "managing", `"scopes":["access","keys:manage"]`)
	m.addKey(m.alice, "expiring", fmt.Sprintf(`"scopes":["databases:write"],"expiresAt":%q`, cubbytest.In(time.Hour)))
	m.addKey(m.bob, "neighbour's", "").Get(byKey+"/databases").Want(m.t, 200)
	m.addKey(m.sam, "suspended account's", "")

	disabled := m.addKey(m.alice, "disabled", "")
	m.alice.Cookie.Patch(byCookie+"/keys/"+disabled.ID, `{"disabled":true}`).Want(m.t, 200)
	revoked := m.addKey(m.alice, "revoked", "")
	m.alice.Token.Delete(access+"/keys/"+revoked.ID).Want(m.t, 204)
	expired := m.addKey(m.alice, "expired", fmt.Sprintf(`"expiresAt":%q`, cubbytest.In(3*time.Second)))
	cubbytest.Eventually(m.t, "the key expires", func() bool { return expired.Get(byKey+"/databases").Status == 401 })
}

// addKey makes a key with more fields than its label, if any.
func (m *maker) addKey(owner *cubbytest.User, label, fields string) cubbytest.Key {
	if fields != "" {
		fields = "," + fields
	}
	key := owner.NewKey(m.t, fmt.Sprintf(`{"label":%q%s}`, label, fields))
	caller := "the " + label + " key"
	m.keys = append(m.keys, caller)
	m.manifest.Callers[caller] = header{"Authorization", "Bearer " + key.Value}
	return key
}
