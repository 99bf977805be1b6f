package trial

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/engine"
)

// limit is a mode, with what it must take from a tenant and what it must leave.
type limit struct {
	mode       engine.Mode
	who        string
	lost, kept []act
}

func (r *run) stopGrowth(ctx context.Context) error {
	return r.tryLimit(ctx, limit{engine.NoGrowth, "a tenant over quota", []act{adding}, []act{reading, removing}})
}

func (r *run) lock(ctx context.Context) error {
	return r.tryLimit(ctx, limit{engine.Locked, "a locked tenant", everyAct, nil})
}

// tryLimit puts the first tenant under a limit while it is connected, and makes it writable again for the steps that follow.
func (r *run) tryLimit(ctx context.Context, l limit) error {
	return r.connected(ctx, r.first.Access(), func(open engine.Probe) error {
		// A driver may wait for the first command to log in.
		if err := reading.do(ctx, open); err != nil {
			return err
		}
		failure := r.impose(ctx, l, open)
		err := r.setMode(ctx, engine.Writable)
		if failure != nil {
			return failure
		}
		if err != nil {
			return err
		}
		return r.requireRecovery(ctx, open)
	})
}

func (r *run) impose(ctx context.Context, l limit, open engine.Probe) error {
	if err := r.setMode(ctx, l.mode); err != nil {
		return err
	}
	if err := r.requireDenied(ctx, l.who, r.first.Access(), l.lost...); err != nil {
		return err
	}
	// Any failure will do, since most engines have closed the connection.
	for _, a := range l.lost {
		if a.do(ctx, open) == nil {
			return &allowed{who: "on a connection from before, " + l.who, verb: "still " + a.verb}
		}
	}
	if len(l.kept) == 0 {
		return nil
	}
	return r.requireAllowed(ctx, l.who, r.first.Access(), l.kept...)
}

func (r *run) requireRecovery(ctx context.Context, open engine.Probe) error {
	const who = "a tenant who was given its rights back"
	if r.kind.KeepsConnections() {
		if err := adding.do(ctx, open); err != nil {
			return fmt.Errorf("on a connection from before, %s could not %s: %w", who, adding.verb, err)
		}
	}
	return r.requireAllowed(ctx, who, r.first.Access(), adding)
}

func (r *run) setMode(ctx context.Context, mode engine.Mode) error {
	r.first.Mode = mode
	if err := r.server.Apply(ctx, r.first); err != nil {
		return err
	}
	return r.server.Disconnect(ctx, r.first)
}
