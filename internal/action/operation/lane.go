package operation

import (
	"fmt"

	"github.com/cubbydb/cubby/internal/store"
)

// Lane is a queue with workers of its own, so that no kind of work can starve another.
type Lane struct {
	Queue string
	// Workers is for each replica. Share is how many one account may keep busy, on all replicas together.
	Workers, Share int
}

var (
	requestedLane = Lane{Queue: "operations", Workers: 8, Share: 2}
	dailyLane     = Lane{Queue: "daily_backups", Workers: 3, Share: 1}
	lastLane      = Lane{Queue: "last_backups", Workers: 3, Share: 1}
)

// Lanes lists them all.
var Lanes = []Lane{requestedLane, dailyLane, lastLane}

// LaneOf gives the lane that a kind of work runs in.
func LaneOf(kind Kind) Lane {
	switch kind {
	case DailyBackup:
		return dailyLane
	case LastBackup:
		return lastLane
	}
	return requestedLane
}

// takeShare adds one of the account's places in the lane to an operation's lock, and reports false
// if all are taken. Undoing needs no place: it must not wait behind the account's other work.
func takeShare(lock *store.Lock, op store.Operation) (bool, error) {
	if op.Error != "" || op.StopReason != "" {
		return true, nil
	}
	lane := LaneOf(Kind(op.Kind))
	for place := range lane.Share {
		taken, err := lock.TryAdd(op.AccountID.For(fmt.Sprint(lane.Queue, place)))
		if err != nil || taken {
			return taken, err
		}
	}
	return false, nil
}
