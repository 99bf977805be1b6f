package quota

import (
	"context"
	"math"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

// RateLimiter counts requests in the store, so that a limit holds across replicas.
type RateLimiter struct {
	store     *store.Store
	perMinute int
}

// NewRateLimiter makes a limiter, which is off when perMinute is 0.
func NewRateLimiter(st *store.Store, perMinute int) RateLimiter {
	return RateLimiter{store: st, perMinute: perMinute}
}

// Allowance is what is left of the current minute. It is zero where no limit applies.
type Allowance struct {
	Limit, Remaining int
	ResetAt          time.Time
}

// Admit counts a request by a caller.
func (r RateLimiter) Admit(ctx context.Context, by caller.Caller) (Allowance, error) {
	if by.Account.RateLimitExempt {
		return Allowance{}, nil
	}
	return r.Count(ctx, by.Account.ID.String())
}

// Count counts a request by any subject. Once it has made too many, Count gives the allowance and an error.
func (r RateLimiter) Count(ctx context.Context, subject string) (Allowance, error) {
	if r.perMinute == 0 {
		return Allowance{}, nil
	}
	count, err := r.store.CountRequest(ctx, subject)
	if err != nil {
		return Allowance{}, err
	}
	allowance := Allowance{Limit: r.perMinute, Remaining: max(0, r.perMinute-count.Requests), ResetAt: count.ResetAt}
	if count.Requests > r.perMinute {
		return allowance, tooManyRequests(count.ResetAt)
	}
	return allowance, nil
}

func tooManyRequests(resetAt time.Time) error {
	seconds := max(1, math.Ceil(time.Until(resetAt).Seconds()))
	return fault.New(fault.RateLimited, "Too many requests. Try again in %.0f seconds.", seconds).
		With(fault.CodeRateLimited).
		After(time.Duration(seconds) * time.Second)
}
