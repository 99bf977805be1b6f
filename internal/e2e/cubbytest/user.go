package cubbytest

import (
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/secret"
)

// The prefixes of the three APIs.
const (
	AccessAPI = "/api/v1"
	KeyAPI    = "/api/v1/db"
	CookieAPI = "/api/v1/database"
)

// User is a logged-in account.
type User struct {
	UID, Name, Password string
	// Token calls the access API, and Cookie the cookie routes and the pages.
	Token, Cookie Client

	cubby *Cubby
}

// Admin is the user "admin".
func (c *Cubby) Admin(t testing.TB) *User {
	t.Helper()
	c.adminOnce.Do(func() { c.admin = c.LogIn(t, "admin", AdminPassword) })
	return c.admin
}

// LogIn logs in through the API.
func (c *Cubby) LogIn(t testing.TB, name, password string) *User {
	t.Helper()
	login := c.Anonymous().Post(AccessAPI+"/auth/login", `{"username":%q,"password":%q}`, name, password).Want(t, 200)
	return &User{
		UID:      login.Text("user.uid"),
		Name:     name,
		Password: password,
		Token:    c.Anonymous().Bearer(login.Text("token")),
		Cookie:   c.Anonymous().With("Cookie", login.SetCookie()),
		cubby:    c,
	}
}

// NewUser makes a Free connector who has a password of their own, and logs them in.
func (c *Cubby) NewUser(t testing.TB) *User {
	t.Helper()
	name := "user-" + strings.ToLower(secret.Token()[:8])
	if c.sharedStore != nil {
		return c.newQuickUser(t, name)
	}
	return c.NewNamedUser(t, name)
}

// NewNamedUser is NewUser for a test that chooses the name. It always changes the initial password through the API.
func (c *Cubby) NewNamedUser(t testing.TB, name string) *User {
	t.Helper()
	initial, password := secret.Token(), secret.Token()
	c.Admin(t).Token.Post(AccessAPI+"/users", `{"username":%q,"password":%q}`, name, initial).Want(t, 201)
	c.Anonymous().Put(AccessAPI+"/auth/password",
		`{"username":%q,"current_password":%q,"new_password":%q}`, name, initial, password).Want(t, 200)
	return c.logInNew(t, name, password)
}

func (c *Cubby) logInNew(t testing.TB, name, password string) *User {
	t.Helper()
	user := c.LogIn(t, name, password)
	if c.TidyUp {
		t.Cleanup(user.eraseDatabases)
	}
	return user
}

// eraseDatabases does what it can: a test may have suspended the user, or logged them out.
func (u *User) eraseDatabases() {
	for _, databaseID := range u.Cookie.Get(CookieAPI + "/usage").JSON("data.databases.#.id").Array() {
		u.Cookie.Delete(CookieAPI + "/databases/" + databaseID.Str + "?erase=true")
	}
}

// Set has the admin change the user, as in Set(t, `{"tier":"premium"}`).
func (u *User) Set(t testing.TB, change string) *User {
	t.Helper()
	u.cubby.Admin(t).Token.Put(AccessAPI+"/users/"+u.UID, change).Want(t, 200)
	return u
}

// Key is an API key and a client that sends it.
type Key struct {
	Client
	ID, Value string
}

// NewKey makes a key from a body for POST /keys, which may be empty.
func (u *User) NewKey(t testing.TB, body string) Key {
	t.Helper()
	made := u.Cookie.Post(CookieAPI+"/keys", body).Want(t, 201)
	value := made.Text("data.key")
	return Key{Client: u.cubby.Anonymous().Bearer(value), ID: made.Text("data.id"), Value: value}
}

// Database is what create, reveal and rotate answer.
type Database struct{ ID, DBName, DBUser, Password, URL string }

// Database reads the answer of create, reveal or rotate.
func (r Response) Database() Database {
	return Database{
		ID:       r.Text("data.id"),
		DBName:   r.Text("data.dbName"),
		DBUser:   r.Text("data.dbUser"),
		Password: r.Text("data.password"),
		URL:      r.Text("data.connectionString"),
	}
}

// NewDatabase makes a database on an engine.
func (u *User) NewDatabase(t testing.TB, engine string) Database {
	t.Helper()
	return u.Cookie.Post(CookieAPI+"/databases", `{"name":"db-%s","engine":%q}`, secret.Token()[:8], engine).Want(t, 201).Database()
}

// Usage is the user's GET /usage.
func (u *User) Usage(t testing.TB) Response {
	t.Helper()
	return u.Cookie.Get(CookieAPI+"/usage").Want(t, 200)
}

// AwaitStatus waits until the user's usage gives a database the status.
func (u *User) AwaitStatus(t testing.TB, db Database, status string) {
	t.Helper()
	Eventually(t, db.DBName+" is "+status, func() bool { return u.Listed(t, db).Get("status").String() == status })
}

// Listed is a database's entry in the user's usage.
func (u *User) Listed(t testing.TB, db Database) gjson.Result {
	t.Helper()
	return u.Usage(t).JSON(`data.databases.#(id=="` + db.ID + `")`)
}

// Credit has the admin adjust the user's balance.
func (u *User) Credit(t testing.TB, amount int) {
	t.Helper()
	u.cubby.Admin(t).Token.Post(AccessAPI+"/users/"+u.UID+"/credits", `{"amount":%d}`, amount).Want(t, 200)
}
