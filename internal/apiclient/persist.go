package apiclient

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"
)

// The pause between tries doubles from the first of these to the second.
const (
	shortestPause = 50 * time.Millisecond
	longestPause  = time.Second
)

// longestRetryAfter bounds the pause that a 429 can ask for.
const longestRetryAfter = time.Minute

// ErrInterrupted is the failure of a call whose context ended. Its request may have arrived all the same.
var ErrInterrupted = errors.New("interrupted before Cubby answered; what was asked of it may go on all the same")

// outage is a failure that may pass, such as one during a restart of Cubby.
type outage struct{ error }

// rateLimited is a refusal that says when to come back.
type rateLimited struct {
	error
	retryAfter time.Duration
}

func markIfPassing(resp *http.Response, failure error) error {
	if resp.StatusCode == http.StatusTooManyRequests {
		seconds, _ := strconv.Atoi(resp.Header.Get("Retry-After")) // Without one, the shortest will do.
		return rateLimited{error: failure, retryAfter: min(max(time.Duration(seconds)*time.Second, time.Second), longestRetryAfter)}
	}
	if resp.StatusCode >= http.StatusInternalServerError {
		return outage{failure}
	}
	return failure
}

// persist repeats a try for as long as the client waits out what makes it fail.
func (c Client) persist(ctx context.Context, try func() error) error {
	var downSince time.Time
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		err := try()
		if err != nil && ctx.Err() != nil {
			return ErrInterrupted
		}
		if err == nil || c.Paused == nil {
			return err
		}

		if limited, ok := errors.AsType[rateLimited](err); ok {
			downSince = time.Time{}
			pause = limited.retryAfter
			c.Paused("Waiting for the rate limit.")
		} else {
			if downSince.IsZero() {
				downSince = time.Now()
			}
			if _, mayPass := errors.AsType[outage](err); !mayPass || time.Since(downSince) >= c.OutageLimit {
				return err
			}
			c.Paused("Cubby is unavailable. Trying again.")
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, span time.Duration) error {
	select {
	case <-ctx.Done():
		return ErrInterrupted
	case <-time.After(span):
		return nil
	}
}
