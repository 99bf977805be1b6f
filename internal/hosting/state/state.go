// Package state names the states of a provisioned database, and decides what each one allows.
// No other package draws conclusions from a store.DatabaseCondition; they ask this one.
package state

import (
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// State is derived from a database's row and its owner's, and never stored. So lifting a cause,
// such as a suspension, brings back exactly what was.
type State string

const (
	// Creating has a slot and a name, but is not yet whole on its server.
	Creating State = "creating"
	// Active is the ordinary state.
	Active State = "active"
	// OverQuota may be read and shrunk, but not grown, because its owner is out of storage.
	OverQuota State = "over_quota"
	// Overgrown kept growing while it was over quota, so its login is locked.
	Overgrown State = "overgrown"
	// Paused grew while its disk was low, and may only be read and shrunk until there is room again.
	Paused State = "paused"
	// Runaway kept growing while it was paused, so its login is locked until there is room again.
	Runaway State = "runaway"
	// Suspended has a suspended owner.
	Suspended State = "suspended"
	// Loading is held while Cubby loads a dump into it.
	Loading State = "loading"
	// Trial is a hidden database in which a backup is restored, to verify it.
	Trial State = "trial"
	// AwaitingBackup is deleted, but stays locked on its server until its last backup is verified.
	AwaitingBackup State = "awaiting_backup"
	// Dropping is deleted, and goes as soon as its server answers.
	Dropping State = "dropping"
)

// OvergrownAfter is how many measurements in a row must find growth before a database is Overgrown.
const OvergrownAfter = 2

// Of gives a database's state. Where several causes hold, the first one here decides.
func Of(c store.DatabaseCondition) State {
	switch {
	case c.Deleted && c.AwaitsBackup:
		return AwaitingBackup
	case c.Deleted:
		return Dropping
	case c.Hidden:
		return Trial
	case c.Stage != store.StageReady:
		return Creating
	case Held(c):
		return Loading
	case c.OwnerSuspended:
		return Suspended
	case c.Overgrown >= OvergrownAfter:
		return Overgrown
	case c.Brake == store.BrakeLocked:
		return Runaway
	case c.OwnerOverQuota:
		return OverQuota
	case c.Brake == store.BrakePaused:
		return Paused
	}
	return Active
}

// Held reports whether a database's owner is shut out so that Cubby can load it. That is so for
// Loading and Trial, and for a clone or a restore that is still Creating.
func Held(c store.DatabaseCondition) bool { return !c.Hold.IsZero() }

// Mode is what a database's login may do on its server.
func Mode(c store.DatabaseCondition) engine.Mode {
	// A database is made with the rights that it will have once it is ready.
	c.Stage = store.StageReady
	return rules[Of(c)].mode
}

// NextBrake is what to do about a database that has grown while its disk is low. Its login is locked
// only if it grew against its mode, so applied says whether its server had been told that mode.
func NextBrake(c store.DatabaseCondition, applied bool) store.Brake {
	if c.Brake == store.BrakeOff {
		return store.BrakePaused
	}
	if applied {
		return store.BrakeLocked
	}
	return c.Brake
}
