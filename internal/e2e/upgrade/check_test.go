package upgrade_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// checkAnswers sends what the release was sent, in the same order and from the same state. That
// covers the lists of everything, the log, the audit trail, and what each key may do.
func (u *upgraded) checkAnswers(t *testing.T) {
	for _, old := range u.exchanges {
		request := fmt.Sprintf("%s %s with %s", old.Method, old.Path, old.Caller)
		now := u.old.send(u.cubby, old)
		if assert.Equal(t, old.Status, now.Status, "%s: %s", request, now.Body) {
			assert.Empty(t, u.moved.differences("", parseJSON(t, string(old.Answer)), parseJSON(t, now.Body)), request)
		}
	}
}

func (u *upgraded) checkDoctor(t *testing.T) {
	report, healthy := u.cubby.Doctor()
	assert.True(t, healthy, report)
}

func (u *upgraded) checkLedgers(t *testing.T) {
	for _, a := range u.old.Accounts {
		if a.Ledger == nil {
			continue // It could not log in to see the page.
		}
		var want []ledgerRow
		for _, row := range a.Ledger {
			want = append(want, ledgerRow{At: u.moved.time(row.At), Text: row.Text})
		}
		assert.Equal(t, want, readLedger(t, u.old.client(u.cubby, cookieOf(a.Name))), a.Name)
	}
}

func (u *upgraded) checkPasswords(t *testing.T) {
	for _, a := range u.old.Accounts {
		if a.Suspended {
			continue
		}
		password := a.Password
		if a.InitialPassword {
			password = "a password of my own"
			u.cubby.Anonymous().Put(access+"/auth/password",
				`{"username":%q,"current_password":%q,"new_password":%q}`, a.Name, a.Password, password).Want(t, 200)
		}
		assert.Equal(t, a.UID, u.cubby.LogIn(t, a.Name, password).UID)
	}
}

// checkSuspension lifts each suspension, so that the later checks cover those accounts' databases too.
func (u *upgraded) checkSuspension(t *testing.T) {
	for _, a := range u.old.Accounts {
		if !a.Suspended {
			continue
		}
		for _, db := range u.old.Databases {
			if db.Owner == a.Name {
				assert.False(t, cubbytest.LogsIn(u.moved.url(db.URL)), db.DBName)
			}
		}
		u.old.client(u.cubby, tokenOf("admin")).Put(access+"/users/"+a.UID, `{"suspended":false}`).Want(t, 200)
		assert.Equal(t, a.UID, u.logIn(t, a.Name).UID)
	}
}

func (u *upgraded) checkDatabases(t *testing.T) {
	for _, db := range u.old.Databases {
		t.Run(db.DBName, func(t *testing.T) {
			t.Parallel()
			assertContents(t, db.Contents, u.moved.url(db.URL))
			if db.RetiredURL != "" {
				assert.False(t, cubbytest.LogsIn(u.moved.url(db.RetiredURL)), "the password from before a rotate")
			}
		})
	}
}

func (u *upgraded) checkIsolation(t *testing.T) {
	for _, own := range u.old.Databases {
		url := u.moved.url(own.URL)
		for _, other := range u.old.Databases {
			if other.Engine == own.Engine {
				assert.Equal(t, other.ID == own.ID, opens(t, own.Engine, inDatabase(t, url, other.DBName)),
					"the user of %s in %s", own.DBName, other.DBName)
			}
		}
		if own.Engine != "postgres" {
			continue
		}
		for _, name := range u.mongoStorage(t) {
			assert.False(t, cubbytest.LogsIn(inDatabase(t, url, name)), "the user of %s in %s", own.DBName, name)
		}
	}
}

// opens reports whether a connection string gets into its database. Mongo checks that at each
// command, and not at the login.
func opens(t *testing.T, engine, url string) bool {
	if engine != "mongo" {
		return cubbytest.LogsIn(url)
	}
	conn := cubbytest.Connect(t, url)
	defer conn.Close()
	_, err := conn.Count()
	return err == nil
}

// mongoStorage names the databases that the bundled Mongo engine keeps on the tenants' PostgreSQL.
func (u *upgraded) mongoStorage(t *testing.T) []string {
	const list = `SELECT datname FROM pg_database WHERE datname ~ 'ferret|mongo'`
	names := read(t, u.cubby.SuperURL(t, postgresServer, "postgres"), list)[0].Rows
	require.NotEmpty(t, names)
	return names
}

func (u *upgraded) checkGrants(t *testing.T) {
	for _, g := range u.old.Grants {
		t.Run(g.Name, func(t *testing.T) {
			url := u.moved.url(g.URL)
			if g.Revoked {
				assert.False(t, cubbytest.LogsIn(url))
				return
			}
			assertContents(t, g.Contents, url)
			assert.Equal(t, g.Writes, cubbytest.Writes(url), "whether it writes")
		})
	}
}

func (u *upgraded) checkBackups(t *testing.T) {
	for _, b := range u.old.Backups {
		t.Run(b.Name, func(t *testing.T) {
			t.Parallel()
			owner := u.logIn(t, b.Owner)
			assert.Equal(t, b.SHA256, downloadSum(t, owner, b.ID))
			assertContents(t, b.Contents, owner.Copy(t, "fromBackup", b.ID).URL)
		})
	}
}

func downloadSum(t *testing.T, owner *cubbytest.User, backupID string) string {
	t.Helper()
	file := owner.Cookie.Get(byCookie+"/backups/"+backupID+"/download").Want(t, 200).Body
	return fmt.Sprintf("%x", sha256.Sum256([]byte(file)))
}

// checkNewWork makes a database on each engine, and rotates and backs up that owner's old ones there.
func (u *upgraded) checkNewWork(t *testing.T) {
	for _, next := range u.old.Next {
		t.Run(next.Engine, func(t *testing.T) {
			t.Parallel()
			owner := u.logIn(t, next.Owner)
			made := owner.NewDatabase(t, next.Engine)
			assert.Equal(t, next.DBName, made.DBName, "the numbering goes on as it did in the release")
			assert.True(t, cubbytest.Writes(made.URL))

			for _, db := range u.old.Databases {
				if db.Owner != next.Owner || db.Engine != next.Engine {
					continue
				}
				rotated := owner.Cookie.Post(byCookie+"/databases/"+db.ID+"/rotate", "").Want(t, 200).Database()
				assert.False(t, cubbytest.LogsIn(u.moved.url(db.URL)), db.DBName)
				assertContents(t, db.Contents, rotated.URL)
				assert.True(t, cubbytest.Writes(rotated.URL), db.DBName)
				owner.BackUp(t, rotated)
			}
		})
	}
}

func (u *upgraded) logIn(t *testing.T, name string) *cubbytest.User {
	t.Helper()
	i := slices.IndexFunc(u.old.Accounts, func(a account) bool { return a.Name == name })
	return u.cubby.LogIn(t, name, u.old.Accounts[i].Password)
}
