package grant_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

// causes are what can keep a grant from being used. Each outranks those after it.
var causes = []struct {
	name   string
	apply  func(*store.Grant)
	status grant.Status
	reason string
	ended  bool
}{
	{"revoked", func(g *store.Grant) { g.RevokedAt = in(0) }, grant.Revoked, "revoked", true},
	{"user gone", func(g *store.Grant) { g.Username = "" }, grant.Orphaned, "deleted", true},
	{"database gone", func(g *store.Grant) { g.DatabaseName = "" }, grant.Orphaned, "deleted", true},
	{"expired", func(g *store.Grant) { g.ExpiresAt = time.Now() }, grant.Expired, "expired", true},
	{"user suspended", func(g *store.Grant) { g.UserSuspended = true }, grant.Suspended, "suspended", false},
	{"owner suspended", suspendOwner, grant.Suspended, "suspended", false},
	{"overgrown", func(g *store.Grant) { g.Overgrown = state.OvergrownAfter }, grant.Suspended, "locked", false},
	{"loading", func(g *store.Grant) { g.Hold = id.New() }, grant.Suspended, "being loaded", false},
	{"not started", func(g *store.Grant) { g.StartsAt = *in(time.Minute) }, grant.Pending, "not started", false},
	{"out of queries", func(g *store.Grant) { g.QueryCount++ }, grant.Spent, "limit", false},
	{"out of bytes", func(g *store.Grant) { g.BytesTransferred++ }, grant.Spent, "limit", false},
}

func suspendOwner(g *store.Grant) {
	g.DatabaseCondition = store.DatabaseCondition{Stage: store.StageReady, OwnerSuspended: true}
}

// almostSpent is an active grant with one query and one byte left.
func almostSpent() store.Grant {
	return store.Grant{
		Username: "bob", DatabaseName: "shop", Level: engine.Write,
		StartsAt: time.Now(), ExpiresAt: *in(time.Hour),
		MaxQueries: new(int64(10)), QueryCount: 9,
		MaxBytes: new(int64(10)), BytesTransferred: 9,
		DatabaseCondition: store.DatabaseCondition{Stage: store.StageReady},
	}
}

func TestAGrantIsActiveUntilSomethingStopsIt(t *testing.T) {
	assert.Equal(t, grant.Active, grant.StatusOf(almostSpent()))
	assert.Empty(t, grant.Reason(almostSpent()))
	assert.False(t, grant.Ended(almostSpent()))

	for _, cause := range causes {
		g := almostSpent()
		cause.apply(&g)
		assert.Equal(t, cause.status, grant.StatusOf(g), cause.name)
		assert.Contains(t, grant.Reason(g), cause.reason, cause.name)
		assert.Equal(t, cause.ended, grant.Ended(g), cause.name)
	}
}

func TestOfTwoCausesTheHigherGivesTheStatus(t *testing.T) {
	for i, higher := range causes {
		for _, lower := range causes[i+1:] {
			g := almostSpent()
			higher.apply(&g)
			lower.apply(&g)
			assert.Equal(t, higher.status, grant.StatusOf(g), "%s and %s", higher.name, lower.name)
		}
	}
}

func TestOverQuotaAGrantStaysActiveAndOnlyReads(t *testing.T) {
	g := almostSpent()
	assert.Equal(t, engine.Write, grant.EffectiveLevel(g))

	g.DatabaseCondition = store.DatabaseCondition{Stage: store.StageReady, OwnerOverQuota: true}
	assert.Equal(t, grant.Active, grant.StatusOf(g))
	assert.Equal(t, engine.Read, grant.EffectiveLevel(g))
}

func TestARegisteredDatabaseHasNoStateToStopAGrant(t *testing.T) {
	g := almostSpent()
	g.Registered = true
	g.DatabaseCondition = store.DatabaseCondition{}
	assert.Equal(t, grant.Active, grant.StatusOf(g))
	assert.Equal(t, engine.Write, grant.EffectiveLevel(g))
}

func TestOnlyReadingThroughAFullLoginRestsOnTheGuard(t *testing.T) {
	assert.True(t, grant.Guarded(store.Grant{Registered: true, Level: engine.Read}))
	assert.False(t, grant.Guarded(store.Grant{Registered: true, Level: engine.Read, HasReadLogin: true}))
	assert.False(t, grant.Guarded(store.Grant{Registered: true, Level: engine.Write}))
	assert.False(t, grant.Guarded(store.Grant{Level: engine.Read}))
}
