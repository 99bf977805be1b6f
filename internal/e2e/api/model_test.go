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

// These are the contract's defaults.
const (
	modelFreeSlots      = 3
	modelPremiumSlots   = 10
	modelFreeKeys       = 2
	modelPremiumKeys    = 10
	modelWelcomeCredits = 100
	modelSlotPrice      = 100
)

// model is what one account should look like, kept as simply as can be.
type model struct {
	premium, suspended bool
	credits            int
	boughtSlots        int
	databases          []cubbytest.Database
	keys               []modelKey
}

type modelKey struct {
	cubbytest.Key
	disabled bool
}

func (m *model) slots() int {
	return either(m.premium, modelPremiumSlots, modelFreeSlots) + m.boughtSlots
}

func (m *model) hasKeyRoom() bool {
	active := 0
	for _, key := range m.keys {
		if !key.disabled {
			active++
		}
	}
	return active < either(m.premium, modelPremiumKeys, modelFreeKeys)
}

func either[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// useShortFixedRuns sets those of rapid's flags that the command line has not.
func useShortFixedRuns(t *testing.T) {
	for name, value := range map[string]string{
		"rapid.seed":       "7",
		"rapid.checks":     "6",
		"rapid.steps":      "40",
		"rapid.nofailfile": "true",
	} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			require.NoError(t, f.Value.Set(value))
		}
	}
}

func TestRandomSequencesAgreeWithAModel(t *testing.T) {
	useShortFixedRuns(t)
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		run := &modelRun{model: model{credits: modelWelcomeCredits}, t: t, user: cubby.NewUser(t)}
		r.Repeat(map[string]func(*rapid.T){
			"":                run.check, // rapid runs this one after every step.
			"create":          run.create,
			"delete":          run.delete,
			"trade":           run.trade,
			"credit":          run.credit,
			"suspend or lift": run.toggleSuspension,
			"tier":            run.toggleTier,
			"new key":         run.newKey,
			"toggle key":      run.toggleKey,
		})
	})
}

// modelRun applies each step to a real account and to its model.
type modelRun struct {
	model
	t    *testing.T
	user *cubbytest.User
	made int
}

// expect checks the status of the user's own request, and reports whether it took effect.
func (m *modelRun) expect(r *rapid.T, got cubbytest.Response, allowed bool, success int) bool {
	want := success
	switch {
	case m.suspended:
		want = 401
	case !allowed:
		want = 402
	}
	require.Equal(r, want, got.Status, got.Body)
	return got.Status == success
}

func (m *modelRun) create(r *rapid.T) {
	m.made++
	engine := rapid.SampledFrom(cubbytest.Engines).Draw(r, "engine")
	got := m.user.Cookie.Post(byCookie+"/databases", `{"name":"db%d","engine":%q}`, m.made, engine)
	if m.expect(r, got, len(m.databases) < m.slots(), 201) {
		m.databases = append(m.databases, got.Database())
	}
}

func (m *modelRun) delete(r *rapid.T) {
	if len(m.databases) == 0 {
		return
	}
	i := rapid.IntRange(0, len(m.databases)-1).Draw(r, "database")
	got := m.user.Cookie.Delete(byCookie + "/databases/" + m.databases[i].ID + "?erase=true")
	if m.expect(r, got, true, 200) {
		require.False(r, cubbytest.LogsIn(m.databases[i].URL))
		m.databases = slices.Delete(m.databases, i, i+1)
	}
}

func (m *modelRun) trade(r *rapid.T) {
	n := rapid.IntRange(1, 2).Draw(r, "quantity")
	price := modelSlotPrice * n
	got := m.user.Cookie.Post(byCookie+"/purchases/trade", `{"packId":"slot-1","quantity":%d}`, n)
	if m.expect(r, got, m.credits >= price, 200) {
		m.credits -= price
		m.boughtSlots += n
	}
}

func (m *modelRun) credit(r *rapid.T) {
	amount := rapid.SampledFrom([]int{-150, -50, 50, 120}).Draw(r, "amount")
	got := cubby.Admin(m.t).Token.Post(access+"/users/"+m.user.UID+"/credits", `{"amount":%d}`, amount)
	require.Equal(r, either(m.credits+amount >= 0, 200, 402), got.Status)
	if got.Status == 200 {
		m.credits += amount
	}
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
	got := m.user.Cookie.Post(byCookie+"/keys", "")
	if m.expect(r, got, m.hasKeyRoom(), 201) {
		key := cubbytest.Key{Client: cubby.Anonymous().Bearer(got.Text("data.key")), ID: got.Text("data.id")}
		m.keys = append(m.keys, modelKey{Key: key})
	}
}

func (m *modelRun) toggleKey(r *rapid.T) {
	if len(m.keys) == 0 {
		return
	}
	key := &m.keys[rapid.IntRange(0, len(m.keys)-1).Draw(r, "key")]
	got := m.user.Cookie.Patch(byCookie+"/keys/"+key.ID, `{"disabled":%t}`, !key.disabled)
	if m.expect(r, got, !key.disabled || m.hasKeyRoom(), 200) {
		key.disabled = !key.disabled
	}
}

func (m *modelRun) check(r *rapid.T) {
	require.Equal(r, m.credits, cubby.Admin(m.t).Token.Get(access+"/users/"+m.user.UID).Int("credits"))
	for _, key := range m.keys {
		require.Equal(r, either(m.suspended || key.disabled, 401, 200), key.Get(byKey+"/databases").Status)
	}
	usage := m.user.Cookie.Get(byCookie + "/usage")
	if !m.expect(r, usage, true, 200) {
		return
	}
	require.Equal(r, m.credits, usage.Int("data.credits"))
	require.Equal(r, len(m.databases), usage.Int("data.slots.used"))
	require.Equal(r, m.slots(), usage.Int("data.slots.limit"))
	require.Equal(r, len(m.databases), usage.Int(`data.databases.#(status=="active")#|#`))
}
