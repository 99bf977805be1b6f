package operator_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

var (
	kills = flag.Int("kills", 8, "how many processes the fault test kills")
	seed  = flag.Uint64("seed", 1, "the fault test's seed")
)

// customer changes one account at random, and remembers what Cubby has acknowledged.
type customer struct {
	*cubbytest.User
	cubby  *cubbytest.Cubby
	admin  cubbytest.Client
	random *rand.Rand

	// databases holds each connection string, which is empty after a rotate that got no answer.
	databases map[string]string
	// unanswered counts creates that may or may not have happened.
	unanswered, trades, changes int
	suspended                   bool
}

func answered(r cubbytest.Response) bool { return r.Status != 0 && r.Status < 500 }

func insist(send func() cubbytest.Response) cubbytest.Response {
	r := send()
	for deadline := time.Now().Add(2 * time.Minute); !answered(r) && time.Now().Before(deadline); r = send() {
		time.Sleep(100 * time.Millisecond)
	}
	return r
}

func (c *customer) act(t *testing.T) {
	expect := func(r cubbytest.Response, statuses ...int) { assert.Contains(t, statuses, r.Status, r.Body) }
	once := c.Cookie.With("Idempotency-Key", secret.Token())
	ids := slices.Sorted(maps.Keys(c.databases))
	c.changes++
	switch action := c.random.IntN(10); {
	case c.suspended || action == 0:
		c.toggleSuspension(t)
	case action == 1:
		expect(insist(func() cubbytest.Response { return once.Post(byCookie+"/purchases/trade", `{"packId":"slot-1"}`) }), 200)
		c.trades++
	case len(ids) == 0 || action < 5 && len(ids) < 3:
		body := fmt.Sprintf(`{"name":"db%d","engine":%q}`, c.changes, cubbytest.Engines[c.random.IntN(len(cubbytest.Engines))])
		r := once.Post(byCookie+"/databases", body)
		if !answered(r) && c.random.IntN(2) == 0 {
			c.unanswered++
			return
		} else if !answered(r) {
			r = insist(func() cubbytest.Response { return once.Post(byCookie+"/databases", body) })
		}
		expect(r, 201)
		c.databases[r.Database().ID] = r.Database().URL
	case action < 8:
		db := ids[c.random.IntN(len(ids))]
		c.databases[db] = c.Cookie.Post(byCookie+"/databases/"+db+"/rotate", "").Database().URL
	default:
		expect(insist(func() cubbytest.Response { return c.Cookie.Delete(byCookie + "/databases/" + ids[0]) }), 200, 404)
		delete(c.databases, ids[0])
	}
}

func (c *customer) toggleSuspension(t *testing.T) {
	c.suspended = !c.suspended
	r := insist(func() cubbytest.Response { return c.admin.Put(access+"/users/"+c.UID, `{"suspended":%t}`, c.suspended) })
	assert.Equal(t, 200, r.Status, r.Body)
	// A login cut short counts as a failure, and several in a row must wait.
	for deadline := time.Now().Add(2 * time.Minute); !c.suspended && time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if r = c.cubby.Anonymous().Post(access+"/auth/login", `{"username":%q,"password":%q}`, c.Name, c.Password); r.Status == 200 {
			cookie, _, _ := strings.Cut(r.Header.Get("Set-Cookie"), ";")
			c.Cookie = c.Cookie.With("Cookie", cookie)
			return
		}
	}
}

func (c *customer) verify(t *testing.T, credits int) {
	if c.suspended {
		for _, url := range c.databases {
			assert.False(t, url != "" && cubbytest.LogsIn(url), "a suspended account logs in")
		}
		c.toggleSuspension(t)
	}
	usage := c.Usage(t)
	assert.Equal(t, credits-100*c.trades, usage.Int("data.credits"))
	assert.Equal(t, 1000+c.trades, usage.Int("data.slots.limit"))
	listed := usage.JSON("data.databases.#.id").Array()
	assert.Equal(t, len(listed), usage.Int("data.slots.used"))
	assert.LessOrEqual(t, len(listed), len(c.databases)+c.unanswered)
	for _, db := range listed {
		revealed := c.Cookie.Get(byCookie+"/databases/"+db.Str).Want(t, 200).Database()
		assert.Equal(t, cmp.Or(c.databases[db.Str], revealed.URL), revealed.URL)
		assert.True(t, cubbytest.Writes(revealed.URL), revealed.DBName)
		delete(c.databases, db.Str)
	}
	assert.Empty(t, c.databases, "acknowledged databases are missing")
}

func TestNothingIsLostToKills(t *testing.T) {
	t.Parallel()
	const credits = 10_000_000
	// With repairs off, the doctor sees what recovery alone achieves.
	cubby := cubbytest.Start(t, cubbytest.Settings{"PREMIUM_SLOTS": "1000", "WELCOME_CREDITS": fmt.Sprint(credits), "DRIFT_INTERVAL": "0"})
	customers := make([]*customer, 4)
	for i := range customers {
		customers[i] = &customer{
			User: cubby.NewUser(t).Set(t, `{"tier":"premium"}`), cubby: cubby, admin: cubby.Admin(t).Token,
			random: rand.New(rand.NewPCG(*seed, uint64(i))), databases: map[string]string{},
		}
	}
	var working sync.WaitGroup
	var enough atomic.Bool
	for _, c := range customers {
		working.Go(func() {
			for ; !enough.Load() && !t.Failed(); time.Sleep(50 * time.Millisecond) {
				c.act(t)
			}
		})
	}
	random := rand.New(rand.NewPCG(*seed, 99))
	for n := 0; n < *kills && !t.Failed(); {
		for _, victim := range random.Perm(4) {
			time.Sleep(time.Duration(300+random.IntN(900)) * time.Millisecond)
			if n++; victim < 3 {
				cubby.KillServer(t, []string{"store", "postgres", "mariadb"}[victim])
				continue
			}
			cubby.Kill()
			assert.NoError(t, cubby.Start())
		}
	}
	enough.Store(true)
	working.Wait()

	cubbytest.Eventually(t, "everything is up and has converged", func() bool {
		metrics := cubby.Admin(t).Token.Get("/metrics").Body
		return strings.Contains(metrics, "\ncubby_pending_changes 0\n") && len(regexp.MustCompile(`cubby_server_up\S+ 1\n`).FindAllString(metrics, -1)) == 3
	})
	report, healthy := cubby.Doctor()
	assert.True(t, healthy, report)
	var changes, unbalanced int
	for _, c := range customers {
		c.verify(t, credits)
		changes += c.changes
	}
	require.NoError(t, cubby.Store(t).QueryRow(t.Context(), `
		SELECT count(*) FROM accounts a
		WHERE (credits, extra_slots) <> (SELECT sum(amount), sum(slots) FROM ledger WHERE account_id = a.id)`).Scan(&unbalanced))
	assert.Zero(t, unbalanced)
	t.Logf("%d kills during %d changes", *kills, changes)
}
