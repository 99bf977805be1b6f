package trial

import (
	"context"
	"errors"
	"fmt"

	"github.com/cubbydb/cubby/internal/engine"
)

// act is something that a login tries to do to a tenant's table.
type act struct {
	// verb completes "could …" and "could not …".
	verb string
	do   func(context.Context, engine.Probe) error
}

var (
	reading = act{"read", func(ctx context.Context, p engine.Probe) error {
		_, err := p.Count(ctx)
		return err
	}}
	adding    = act{"add a row", func(ctx context.Context, p engine.Probe) error { return p.Add(ctx, "more") }}
	removing  = act{"delete a row", func(ctx context.Context, p engine.Probe) error { return p.Remove(ctx) }}
	tampering = act{"change, make or drop a table", func(ctx context.Context, p engine.Probe) error { return p.Tamper(ctx) }}

	everyAct = []act{reading, adding, removing}
)

// allowed is the failure of a step in which the server allowed what it should have denied.
type allowed struct {
	who, verb string
	// breach is set if the database was another's.
	breach bool
}

func (a *allowed) Error() string { return a.who + " could " + a.verb }

func isBreach(err error) bool {
	wrongly, ok := errors.AsType[*allowed](err)
	return ok && wrongly.breach
}

// connected runs use on a new connection.
func (r *run) connected(ctx context.Context, as engine.Access, use func(engine.Probe) error) error {
	probe, err := r.server.OpenProbe(ctx, as)
	if err != nil {
		return err
	}
	defer probe.Close()
	return use(probe)
}

// requireAllowed fails unless a login can do each of the acts. who names it in the failure.
func (r *run) requireAllowed(ctx context.Context, who string, as engine.Access, acts ...act) error {
	verb := "log in"
	err := r.connected(ctx, as, func(p engine.Probe) error {
		for _, a := range acts {
			verb = a.verb
			if err := a.do(ctx, p); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s could not %s: %w", who, verb, err)
	}
	return nil
}

// requireDenied fails unless the server itself refuses the login, or each of the acts.
func (r *run) requireDenied(ctx context.Context, who string, as engine.Access, acts ...act) error {
	// An act that fails for another reason must not hide one that gets through.
	var doubt error
	for _, a := range acts {
		// Each act has a connection of its own, since a driver may hold one refusal against the next command.
		probe, err := r.server.OpenProbe(ctx, as)
		if err != nil {
			return errors.Join(doubt, unlessDenied(who, err))
		}
		err = a.do(ctx, probe)
		probe.Close()
		if err == nil {
			return &allowed{who: who, verb: a.verb}
		}
		if doubt == nil {
			doubt = unlessDenied(who, err)
		}
	}
	return doubt
}

func unlessDenied(who string, err error) error {
	if errors.Is(err, engine.ErrDenied) {
		return nil
	}
	return fmt.Errorf("%s met a failure that was no refusal, and so proves nothing: %w", who, err)
}
