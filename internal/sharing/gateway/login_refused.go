package gateway

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// Anyone can have a login refused, as often as they like. So refusals count against nobody's log
// budget, and each replica logs only so many.
const (
	// These are for the query log, in an hour.
	refusalsOfGrant = 30
	refusalsOfOwner = 1000
	// These are for Cubby's own log, in a minute.
	linesOfAddress = 20
	linesInAll     = 600

	lastRefusalLogged = " More refusals like this one are not logged for up to an hour."
)

// refusalKind keeps a stranger's guesses from hiding what the grantee was refused.
type refusalKind struct {
	grant    id.ID
	unproven bool
}

// Fail logs a wrong password.
func (c Claim) Fail(ctx context.Context) { c.fail(ctx, errWrongPassword) }

// FailBinding logs a login that ended with ErrChannelBinding, before its password was looked at.
func (c Claim) FailBinding(ctx context.Context) { c.fail(ctx, ErrChannelBinding) }

func (c Claim) fail(ctx context.Context, reason Refusal) {
	if c.door.mayLogLine() {
		c.door.gateway.log.InfoContext(ctx, "a gateway login failed", "engine", c.door.kind, "address", c.door.Visitor.Source())
	}
	if !c.grant.ID.IsZero() {
		c.logRefused(reason)
	}
}

// refuse logs why a client that has proved its password gets no session.
func (c Claim) refuse(ctx context.Context, reason error) {
	if _, explained := errors.AsType[Refusal](reason); !explained && c.door.mayLogLine() {
		c.door.gateway.log.WarnContext(ctx, "the gateway cannot reach a database", "grant", c.grant.ID, "error", reason)
	}
	if !errors.Is(reason, errLogBudget) && !errors.Is(reason, errLogDisk) {
		c.logRefused(reason)
	}
}

func (d Door) mayLogLine() bool {
	allowed, _ := d.gateway.loginLines.take("", d.Visitor.Source())
	return allowed
}

func (c Claim) logRefused(reason error) {
	unproven := errors.Is(reason, errWrongPassword) || errors.Is(reason, ErrChannelBinding)
	g := c.door.gateway
	kind := refusalKind{grant: c.grant.ID, unproven: unproven}
	allowed, last := g.refusals.take(c.grant.OwnerID, kind)
	if !allowed {
		return
	}
	record := c.connectedRecord()
	record.Event = querylog.TurnedAway
	record.Error = Explain(reason)
	if last {
		record.Error += lastRefusalLogged
	}
	g.spool.Note(record)
}
