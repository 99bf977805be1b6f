package account_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const mistyped = "not the password"

func ageFailures(t *testing.T, w *apptest.World, by time.Duration) {
	t.Helper()
	w.ExecInStore(t, "UPDATE login_failures SET failed_at = failed_at - $1::interval", by)
}

func TestWrongPasswordsBackOffByTheTable(t *testing.T) {
	w := apptest.New(t)
	name := withPassword(t, w, w.NewUser(t)).Account.Username

	for i, seconds := range []int{0, 0, 5, 5, 30, 30, 120, 120, 120, 300} {
		start := time.Now()
		apptest.RequireFault(t, tryPassword(t, w, name, mistyped), fault.Unauthenticated)
		if seconds == 0 {
			continue
		}
		refusal := apptest.RequireFault(t, tryPassword(t, w, strings.ToUpper(name), password), fault.RateLimited)
		assert.Equal(t, fault.CodeAuthRateLimited, refusal.Code)
		assert.InDelta(t, seconds, refusal.RetryAfter.Seconds(), time.Since(start).Seconds(), "after %d failures", i+1)
		ageFailures(t, w, time.Duration(seconds)*time.Second)
	}
	assert.NoError(t, tryPassword(t, w, name, password), "the back-off has ended")
}

func TestASuccessOrAQuietHourResetsTheCount(t *testing.T) {
	w := apptest.New(t)
	name := withPassword(t, w, w.NewUser(t)).Account.Username
	mistypeAndRetry := func() error {
		apptest.RequireFault(t, tryPassword(t, w, name, mistyped), fault.Unauthenticated)
		return tryPassword(t, w, name, password)
	}

	require.NoError(t, w.Store.SetLoginFailures(t.Context(), name, 2))
	require.NoError(t, tryPassword(t, w, name, password))
	assert.NoError(t, mistypeAndRetry(), "after a success")

	require.NoError(t, w.Store.SetLoginFailures(t.Context(), name, 10))
	ageFailures(t, w, 59*time.Minute)
	apptest.RequireFault(t, mistypeAndRetry(), fault.RateLimited)
	ageFailures(t, w, time.Hour)
	assert.NoError(t, mistypeAndRetry(), "after an hour")
}

func TestWrongPasswordsAtOnceGetThreeAnswersWhetherOrNotTheUserExists(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))

	for _, name := range []string{ada.Account.Username, "nobody-by-this-name"} {
		errs := make([]error, 6)
		var logins sync.WaitGroup
		for i := range errs {
			logins.Go(func() { errs[i] = tryPassword(t, w, name, mistyped) })
		}
		logins.Wait()

		assert.Equal(t, 3, countFaults(errs, fault.Unauthenticated), name)
		assert.Equal(t, 3, countFaults(errs, fault.RateLimited), name)
		refusal := apptest.RequireFault(t, tryPassword(t, w, name, password), fault.RateLimited)
		assert.Equal(t, fault.CodeAuthRateLimited, refusal.Code)
		assert.InDelta(t, 3, refusal.RetryAfter.Seconds(), 2)
	}
}

func TestAnUnknownNameIsRefusedLikeAWrongPasswordAndStaysOutOfTheTrail(t *testing.T) {
	w := apptest.New(t)
	ada := withPassword(t, w, w.NewUser(t))

	wrong := tryPassword(t, w, ada.Account.Username, mistyped)
	apptest.RequireFault(t, wrong, fault.Unauthenticated)
	assert.Equal(t, wrong, tryPassword(t, w, "nobody", password))
	assert.Equal(t, wrong, tryPassword(t, w, "not\x00a name", password))

	events, err := w.Audit.List(t.Context(), w.NewAdmin(t), store.AuditFilter{Page: firstPage})
	require.NoError(t, err)
	require.Len(t, events, 1)
	assert.Equal(t, []audit.Type{audit.LoginFailed}, w.AuditTrail(t, ada))
}
