package api_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// model is what one account should look like, kept as simply as can be.
type model struct {
	premium, suspended bool
	credits, bought    int
	databases          []cubbytest.Database
	keys               []modelKey
}

type modelKey struct {
	cubbytest.Key
	disabled bool
}

func (m *model) slots() int { return either(m.premium, 10, 3) + m.bought }

func (m *model) hasKeyRoom() bool {
	active := 0
	for _, key := range m.keys {
		active += either(key.disabled, 0, 1)
	}
	return active < either(m.premium, 10, 2)
}

func either[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func TestRandomSequencesAgreeWithAModel(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "7", "rapid.checks": "6", "rapid.steps": "40", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			require.NoError(t, f.Value.Set(value))
		}
	}
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		run := &modelRun{model: model{credits: 100}, t: t, user: cubby.NewUser(t)}
		r.Repeat(map[string]func(*rapid.T){
			"": run.check, "create": run.create, "delete": run.delete, "trade": run.trade, "credit": run.credit,
			"suspend or lift": run.toggleSuspension, "tier": run.toggleTier, "new key": run.newKey, "toggle key": run.toggleKey,
		})
	})
}

type modelRun struct {
	model
	t    *testing.T
	user *cubbytest.User
	made int
}

// expect checks the status of the user's own request, and reports whether it took effect.
func (m *modelRun) expect(r *rapid.T, got cubbytest.Response, allowed bool, success int) bool {
	require.Equal(r, either(m.suspended, 401, either(allowed, success, 402)), got.Status, got.Body)
	return got.Status == success
}

func (m *modelRun) create(r *rapid.T) {
	m.made++
	got := m.user.Cookie.Post(byCookie+"/databases", `{"name":"db%d","engine":%q}`, m.made, rapid.SampledFrom(cubbytest.Engines).Draw(r, "engine"))
	if m.expect(r, got, len(m.databases) < m.slots(), 201) {
		m.databases = append(m.databases, got.Database())
	}
}

func (m *modelRun) delete(r *rapid.T) {
	if len(m.databases) == 0 {
		return
	}
	i := rapid.IntRange(0, len(m.databases)-1).Draw(r, "database")
	if m.expect(r, m.user.Cookie.Delete(byCookie+"/databases/"+m.databases[i].ID+"?erase=true"), true, 200) {
		require.False(r, cubbytest.LogsIn(m.databases[i].URL))
		m.databases = slices.Delete(m.databases, i, i+1)
	}
}

func (m *modelRun) trade(r *rapid.T) {
	n := rapid.IntRange(1, 2).Draw(r, "quantity")
	if m.expect(r, m.user.Cookie.Post(trade, `{"packId":"slot-1","quantity":%d}`, n), m.credits >= 100*n, 200) {
		m.credits, m.bought = m.credits-100*n, m.bought+n
	}
}

func (m *modelRun) credit(r *rapid.T) {
	amount := rapid.SampledFrom([]int{-150, -50, 50, 120}).Draw(r, "amount")
	got := cubby.Admin(m.t).Token.Post(access+"/users/"+m.user.UID+"/credits", `{"amount":%d}`, amount)
	require.Equal(r, either(m.credits+amount >= 0, 200, 402), got.Status)
	m.credits += either(got.Status == 200, amount, 0)
}

func (m *modelRun) toggleSuspension(r *rapid.T) {
	m.suspended = !m.suspended
	m.user.Set(m.t, fmt.Sprintf(`{"suspended":%t}`, m.suspended))
	if !m.suspended {
		m.user = cubby.LogIn(m.t, m.user.Name, m.user.Password)
	}
	for _, db := range m.databases {
		require.Equal(r, !m.suspended, cubbytest.LogsIn(db.URL))
	}
}

func (m *modelRun) toggleTier(*rapid.T) {
	m.premium = !m.premium
	m.user.Set(m.t, `{"tier":"`+either(m.premium, "premium", "free")+`"}`)
}

func (m *modelRun) newKey(r *rapid.T) {
	if got := m.user.Cookie.Post(byCookie+"/keys", ""); m.expect(r, got, m.hasKeyRoom(), 201) {
		m.keys = append(m.keys, modelKey{Key: cubbytest.Key{Client: cubby.Anonymous().Bearer(got.Text("data.key")), ID: got.Text("data.id")}})
	}
}

func (m *modelRun) toggleKey(r *rapid.T) {
	if len(m.keys) == 0 {
		return
	}
	key := &m.keys[rapid.IntRange(0, len(m.keys)-1).Draw(r, "key")]
	if m.expect(r, m.user.Cookie.Patch(byCookie+"/keys/"+key.ID, `{"disabled":%t}`, !key.disabled), !key.disabled || m.hasKeyRoom(), 200) {
		key.disabled = !key.disabled
	}
}

func (m *modelRun) check(r *rapid.T) {
	require.Equal(r, m.credits, cubby.Admin(m.t).Token.Get(access+"/users/"+m.user.UID).Int("credits"))
	for _, key := range m.keys {
		require.Equal(r, either(m.suspended || key.disabled, 401, 200), key.Get(byKey+"/databases").Status)
	}
	if usage := m.user.Cookie.Get(byCookie + "/usage"); m.expect(r, usage, true, 200) {
		require.Equal(r, []int{m.credits, len(m.databases), m.slots(), len(m.databases)}, []int{
			usage.Int("data.credits"), usage.Int("data.slots.used"), usage.Int("data.slots.limit"), usage.Int(`data.databases.#(status=="active")#|#`),
		})
	}
}
