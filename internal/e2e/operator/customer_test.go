package operator_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	// A customer starts with so many credits and slots that it never runs out.
	startingCredits = 10_000_000
	startingSlots   = 1000
	slotPrice       = 100
	// enoughDatabases is where a customer stops making more.
	enoughDatabases = 3

	// retryPatience covers work that is unlucky enough to meet a kill at every try for many rounds.
	retryPatience = 5 * time.Minute
	retryPause    = 100 * time.Millisecond
)

// customer changes one account at random, and remembers what Cubby has acknowledged. It works
// beside the test's goroutine, so it only asserts and never ends the test.
type customer struct {
	*cubbytest.User
	cubby  *cubbytest.Cubby
	admin  cubbytest.Client
	random *rand.Rand

	// databases holds each connection string by id. It is empty after a rotate that got no answer.
	databases map[string]string
	// unanswered counts creates that may or may not have happened.
	unanswered      int
	trades, changes int
	suspended       bool
}

func answered(r cubbytest.Response) bool { return r.Status != 0 && r.Status < 500 }

// insist sends a request until it is answered.
func insist(send func() cubbytest.Response) cubbytest.Response { return sendUntil(answered, send) }

// sendUntil gives the first response that is good, or the last one when patience runs out.
func sendUntil(good func(cubbytest.Response) bool, send func() cubbytest.Response) cubbytest.Response {
	deadline := time.Now().Add(retryPatience)
	for {
		r := send()
		if good(r) || time.Now().After(deadline) {
			return r
		}
		time.Sleep(retryPause)
	}
}

// act makes one change. Of ten, about one suspends, one trades, three create, three rotate and two delete.
func (c *customer) act(t *testing.T) {
	ids := slices.Sorted(maps.Keys(c.databases))
	c.changes++
	switch action := c.random.IntN(10); {
	case c.suspended || action == 0:
		c.toggleSuspension(t)
	case action == 1:
		c.trade(t)
	case len(ids) == 0 || action < 5 && len(ids) < enoughDatabases:
		c.create(t)
	case action < 8:
		c.rotate(ids[c.random.IntN(len(ids))])
	default:
		c.delete(t, ids[0])
	}
}

func (c *customer) trade(t *testing.T) {
	once := c.Cookie.With("Idempotency-Key", secret.Token())
	r := insist(func() cubbytest.Response { return once.Post(byCookie+"/purchases/trade", `{"packId":"slot-1"}`) })
	assert.Equal(t, 200, r.Status, r.Body)
	c.trades++
}

// create gives up on half of the requests that get no answer, and repeats the others.
func (c *customer) create(t *testing.T) {
	once := c.Cookie.With("Idempotency-Key", secret.Token())
	engine := cubbytest.Engines[c.random.IntN(len(cubbytest.Engines))]
	body := fmt.Sprintf(`{"name":"db%d","engine":%q}`, c.changes, engine)
	send := func() cubbytest.Response { return once.Post(byCookie+"/databases", body) }
	r := send()
	if !answered(r) {
		if c.random.IntN(2) == 0 {
			c.unanswered++
			return
		}
		r = insist(send)
	}
	assert.Equal(t, 201, r.Status, r.Body)
	c.databases[r.Database().ID] = r.Database().URL
}

func (c *customer) rotate(databaseID string) {
	c.databases[databaseID] = c.Cookie.Post(byCookie+"/databases/"+databaseID+"/rotate", "").Database().URL
}

// delete keeps a last backup one time in three. With more, customers would delete faster than those are made.
func (c *customer) delete(t *testing.T, databaseID string) {
	path := fmt.Sprintf("%s/databases/%s?erase=%t", byCookie, databaseID, c.random.IntN(3) != 0)
	r := insist(func() cubbytest.Response { return c.Cookie.Delete(path) })
	assert.Contains(t, []int{200, 404}, r.Status, r.Body) // It is 404 if an unanswered try went through.
	delete(c.databases, databaseID)
}

func (c *customer) toggleSuspension(t *testing.T) {
	c.suspended = !c.suspended
	r := insist(func() cubbytest.Response { return c.admin.Put(access+"/users/"+c.UID, `{"suspended":%t}`, c.suspended) })
	assert.Equal(t, 200, r.Status, r.Body)
	if !c.suspended {
		c.logInAgain()
	}
}

// logInAgain also retries a refusal: a login that was cut short counts as a wrong password, and
// after several of those the account must wait.
func (c *customer) logInAgain() {
	accepted := func(r cubbytest.Response) bool { return r.Status == 200 }
	login := sendUntil(accepted, func() cubbytest.Response {
		return c.cubby.Anonymous().Post(access+"/auth/login", `{"username":%q,"password":%q}`, c.Name, c.Password)
	})
	if accepted(login) {
		c.Cookie = c.Cookie.With("Cookie", login.SetCookie())
	}
}

// verify holds the account against all that was acknowledged. It runs on the test's goroutine.
func (c *customer) verify(t *testing.T) {
	if c.suspended {
		for _, url := range c.databases {
			assert.False(t, url != "" && cubbytest.LogsIn(url), "a suspended account logs in")
		}
		c.toggleSuspension(t)
	}
	usage := c.Usage(t)
	assert.Equal(t, startingCredits-slotPrice*c.trades, usage.Int("data.credits"))
	assert.Equal(t, startingSlots+c.trades, usage.Int("data.slots.limit"))
	listed := usage.JSON("data.databases.#.id").Array()
	assert.Equal(t, len(listed), usage.Int("data.slots.used"))
	assert.LessOrEqual(t, len(listed), len(c.databases)+c.unanswered)
	for _, db := range listed {
		revealed := c.Cookie.Get(byCookie+"/databases/"+db.Str).Want(t, 200).Database()
		if acknowledged := c.databases[db.Str]; acknowledged != "" {
			assert.Equal(t, acknowledged, revealed.URL)
		}
		assert.True(t, cubbytest.Writes(revealed.URL), revealed.DBName)
		delete(c.databases, db.Str)
	}
	assert.Empty(t, c.databases, "acknowledged databases are missing")
}

// retryLastBackups lets those deleted databases go whose last backups the kills have failed.
func (c *customer) retryLastBackups(t *testing.T, store *pgxpool.Pool) {
	const failed = "SELECT id::text FROM backups WHERE account_id = $1 AND kind = 'last' AND status = 'failed'"
	for _, backupID := range column[string](t, store, failed, c.UID) {
		retryLastBackup(c.Cookie, backupID).Want(t, 303)
	}
}
