package gateway

import (
	"errors"

	"github.com/cubbydb/cubby/internal/engine"
)

// Obstacle is the kind of reason, other than a wrong password, for which a login fails. Each
// protocol has a code for each, since drivers and pools decide by the code whether to try again.
type Obstacle int

const (
	// Unavailable is a fault of the gateway, the store or the database, which may pass.
	Unavailable Obstacle = iota
	// GrantFull means that the grant has all the connections that it may.
	GrantFull
	// ServerFull means that the gateway or the database's server has.
	ServerFull
	// Barred means that the grant cannot be used, for now or for good.
	Barred
	// Forbidden means that the client asked for a database or a setting that it cannot have.
	Forbidden
)

// obstructed is a Refusal of a login that is not Forbidden, as a plain one is.
type obstructed struct {
	Refusal
	obstacle Obstacle
}

func (o obstructed) Unwrap() error { return o.Refusal }

// ObstacleOf classifies an error of Door.Claim or Claim.Open.
func ObstacleOf(err error) Obstacle {
	if known, ok := errors.AsType[obstructed](err); ok {
		return known.obstacle
	}
	_, isRefusal := errors.AsType[Refusal](err)
	switch {
	case errors.Is(err, ErrGrantFull):
		return GrantFull
	case errors.Is(err, ErrServerFull), errors.Is(err, engine.ErrServerFull), errors.Is(err, errGatewayFull):
		return ServerFull
	case errors.Is(err, errLogBudget), errors.Is(err, errLogDisk):
		return Barred
	case isRefusal && !errors.Is(err, errShuttingDown):
		return Forbidden
	default:
		return Unavailable
	}
}
