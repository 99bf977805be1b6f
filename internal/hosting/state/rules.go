package state

import (
	"slices"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// Action is something that only some states allow.
type Action string

// What an owner asks for.
const (
	Rotate       Action = "rotate"
	BackUp       Action = "back up"
	Import       Action = "import"
	Restore      Action = "restore in place"
	Query        Action = "query"
	AddDocuments Action = "add documents"
	// FreeSpace is emptying, dropping or rewriting a table.
	FreeSpace Action = "free space"
	// DeleteKeepingBackup is a delete that can be undone. Erasing needs no permission from the state.
	DeleteKeepingBackup Action = "delete keeping a backup"
)

// What a grantee does through the gateway.
const (
	GuestRead  Action = "read as a guest"
	GuestWrite Action = "write as a guest"
)

// What Cubby does in the background.
const (
	// Dump reads the contents, for a backup or a clone.
	Dump Action = "dump"
	// Repair compares the server with the row, and mends what differs.
	Repair Action = "repair"
	// Brake stops growth while the disk is low.
	Brake Action = "brake"
	// Wipe throws the contents away, or loads new ones with the hold's login.
	Wipe Action = "wipe"
)

// rule is everything that follows from a state.
type rule struct {
	mode   engine.Mode
	allows []Action
	// refusal explains why any other action is not allowed.
	refusal func() error
}

var rules = map[State]rule{
	Creating: {refusal: missing},
	Active: {
		mode: engine.Writable,
		allows: []Action{
			Rotate, BackUp, Import, Restore, Query, AddDocuments, FreeSpace, DeleteKeepingBackup,
			GuestRead, GuestWrite, Dump, Repair, Brake,
		},
		refusal: notHeld,
	},
	OverQuota: {
		mode:    engine.NoGrowth,
		allows:  []Action{Rotate, BackUp, Restore, Query, FreeSpace, DeleteKeepingBackup, GuestRead, Dump, Repair, Brake},
		refusal: OutOfStorage,
	},
	Overgrown: {
		mode:    engine.Locked,
		allows:  []Action{Rotate, BackUp, Restore, FreeSpace, DeleteKeepingBackup, Dump, Repair, Brake},
		refusal: OutOfStorage,
	},
	Paused: {
		mode:    engine.NoGrowth,
		allows:  []Action{Rotate, Query, FreeSpace, DeleteKeepingBackup, GuestRead, Dump, Repair, Brake},
		refusal: paused,
	},
	Runaway: {
		mode:    engine.Locked,
		allows:  []Action{Rotate, FreeSpace, DeleteKeepingBackup, Dump, Repair, Brake},
		refusal: paused,
	},
	Suspended: {mode: engine.Locked, allows: []Action{Dump, Repair, Brake}, refusal: suspended},
	// A held database is writable for the hold's login. Where that is a guest, the keeper locks the tenant's own user.
	Loading:        {mode: engine.Writable, allows: []Action{Wipe}, refusal: Busy},
	Trial:          {mode: engine.Writable, allows: []Action{Wipe}, refusal: missing},
	AwaitingBackup: {mode: engine.Locked, allows: []Action{Dump}, refusal: missing},
	Dropping:       {mode: engine.Locked, refusal: missing},
}

// Allows reports whether an action may be taken in this state.
func (s State) Allows(action Action) bool { return slices.Contains(rules[s].allows, action) }

// Check is Allows for a request: it fails with the reason that the caller should be given.
func (s State) Check(action Action) error {
	if s.Allows(action) {
		return nil
	}
	if s == Loading && action == DeleteKeepingBackup {
		return fault.New(fault.Conflict,
			"This database is being loaded. Wait for that to finish or cancel it, or erase it without a backup.")
	}
	return rules[s].refusal()
}

// OutOfStorage is the refusal for an account that has no storage left.
func OutOfStorage() error {
	return fault.New(fault.Exhausted, "Your storage has no room for that. Free some space, delete a database or buy a pack.").
		With(fault.CodeOutOfStorage)
}

// Busy is the refusal for a database that is being loaded.
func Busy() error {
	return fault.New(fault.Conflict, "This database is being loaded. Wait for that to finish.")
}

func paused() error {
	const message = "This database is paused, because its server is low on disk space. " +
		"Free some space on its Storage tab, or wait: it resumes by itself once there is room."
	return fault.New(fault.Unavailable, message).With(fault.CodeDiskLow)
}

func suspended() error {
	return fault.New(fault.Forbidden, "This database's owner is suspended.")
}

func notHeld() error {
	return fault.New(fault.Conflict, "This database is in use, and is not being loaded.")
}

func missing() error { return fault.Missing("Database") }
