package upgrade_test

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// ask records what the release says about its data. The lists come first, because using a key,
// revealing a password and logging in all leave the time of day in them.
func (m *maker) ask() {
	m.askAsAdmin()
	m.askForLog()
	m.askAsOwners()
	m.askForSecrets()
	m.askWithKeys()
	m.askForRefusedLogins()

	for i, a := range m.manifest.Accounts {
		if !a.Suspended && !a.InitialPassword {
			m.manifest.Accounts[i].Ledger = readLedger(m.t, m.manifest.client(m.cubby, cookieOf(a.Name)))
		}
	}
	// The test restores every backup before it makes a database, and each restore takes a number.
	for _, b := range m.manifest.Backups {
		assertContents(m.t, b.Contents, m.alice.Copy(m.t, "fromBackup", b.ID).URL)
	}
	for _, engine := range cubbytest.Engines {
		next := nextDatabase{Owner: m.alice.Name, Engine: engine, DBName: m.alice.NewDatabase(m.t, engine).DBName}
		m.manifest.Next = append(m.manifest.Next, next)
	}
}

// record sends a request and keeps the answer, whatever it is.
func (m *maker) record(e exchange) cubbytest.Response {
	answer := m.manifest.send(m.cubby, e)
	require.True(m.t, json.Valid([]byte(answer.Body)), "%s %s: %s", e.Method, e.Path, answer.Body)
	e.Status = answer.Status
	e.Answer = json.RawMessage(answer.Body)
	m.exchanges = append(m.exchanges, e)
	return answer
}

// get records a GET that must succeed.
func (m *maker) get(caller, path string) cubbytest.Response {
	return m.record(exchange{Caller: caller, Method: http.MethodGet, Path: path}).Want(m.t, 200)
}

func (m *maker) askAsAdmin() {
	for _, list := range []string{"/audit?limit=1000", "/users", "/keys?include_all=true", "/databases", "/grants", "/servers"} {
		m.get(tokenOf(m.admin.Name), access+list)
	}
}

func (m *maker) askForLog() {
	admin := tokenOf(m.admin.Name)
	m.get(admin, access+"/connections?limit=1000")
	for _, query := range m.get(admin, access+"/queries?limit=1000").JSON("queries").Array() {
		if query.Get("rows_captured").Int() > 0 {
			m.get(admin, access+"/queries/"+query.Get("uid").Str+"/rows")
		}
	}
}

func (m *maker) askAsOwners() {
	for _, owner := range []*cubbytest.User{m.alice, m.bob} {
		m.get(tokenOf(owner.Name), access+"/auth/me")
		for _, list := range []string{"/usage", "/keys", "/projects", "/deleted"} {
			m.get(cookieOf(owner.Name), byCookie+list)
		}
	}
	alice := cookieOf(m.alice.Name)
	m.get(alice, byCookie+"/packs")
	for _, engine := range cubbytest.Engines {
		backups := m.get(alice, byCookie+"/databases/"+m.shops[engine].ID+"/backups")
		require.NotEmpty(m.t, backups.Text("data.backups.0.verifiedAt"))
	}
	for _, operationID := range m.operations {
		m.get(alice, byCookie+"/operations/"+operationID)
	}
	m.get(alice, byCookie+"/databases/"+m.shops["mongo"].ID+"/collections/items/documents")
}

// askForSecrets asks for each password that the release sealed and shows again.
func (m *maker) askForSecrets() {
	for _, db := range m.manifest.Databases {
		if db.Owner != m.sam.Name {
			m.get(cookieOf(db.Owner), byCookie+"/databases/"+db.ID)
		}
	}
	for _, grantID := range m.liveGrants {
		m.get(tokenOf(m.bob.Name), access+"/grants/"+grantID+"/credentials")
	}
	m.record(exchange{
		Caller: cookieOf(m.alice.Name), Method: http.MethodPost, Path: byCookie + "/databases",
		Body: scratchRequest, IdempotencyKey: scratchIdempotencyKey,
	}).Want(m.t, 201)
}

// askWithKeys tries each scope with each key, inside the project and outside it. Nothing here changes any data.
func (m *maker) askWithKeys() {
	const absentID = "01ARZ3NDEKTSV4RRFFQ69G5FAV"
	inProject := byKey + "/databases/" + m.shops["mongo"].ID
	requests := []exchange{
		{Method: http.MethodGet, Path: byKey + "/databases"},
		{Method: http.MethodGet, Path: byKey + "/databases/" + m.shops["postgres"].ID},
		{Method: http.MethodGet, Path: inProject + "/collections"},
		{Method: http.MethodDelete, Path: inProject + "/collections/items/documents/absent"},
		{Method: http.MethodGet, Path: access + "/auth/me"},
		{Method: http.MethodDelete, Path: access + "/keys/" + absentID},
	}
	for _, key := range m.keys {
		for _, request := range requests {
			request.Caller = key
			if m.record(request).Status == http.StatusUnauthorized {
				break // The key itself is refused, whatever it asks.
			}
		}
	}
}

func (m *maker) askForRefusedLogins() {
	m.record(exchange{Caller: cookieOf(m.sam.Name), Method: http.MethodGet, Path: byCookie + "/usage"}).Want(m.t, 401)
	m.record(exchange{Caller: tokenOf(m.sam.Name), Method: http.MethodGet, Path: access + "/auth/me"}).Want(m.t, 401)
	for _, a := range m.manifest.Accounts {
		if a.Suspended || a.InitialPassword {
			login := fmt.Sprintf(`{"username":%q,"password":%q}`, a.Name, a.Password)
			m.record(exchange{Method: http.MethodPost, Path: access + "/auth/login", Body: login}).Want(m.t, 403)
		}
	}
}
