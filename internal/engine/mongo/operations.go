package mongo

import (
	"context"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// endCheck is how often to look whether an operation that was told to end has done so.
const endCheck = 20 * time.Millisecond

// operation is a command that the server is running.
type operation struct {
	ID             bson.RawValue `bson:"opid"`
	Microseconds   int64         `bson:"microsecs_running"`
	Users          []userInfo    `bson:"effectiveUsers"`
	Namespace      string        `bson:"ns"`
	Command        bson.Raw      `bson:"command"`
	WaitingForLock bool          `bson:"waitingForLock"`
}

// user is empty for the server's own work.
func (op operation) user() string {
	if len(op.Users) != 1 {
		return ""
	}
	return op.Users[0].User
}

func (op operation) ranFor() time.Duration { return time.Duration(op.Microseconds) * time.Microsecond }

// operations lists what is running. A server may use the filter to leave some out, and the bundled engine does not.
func (e *Engine) operations(ctx context.Context, filter ...bson.E) ([]operation, error) {
	var running struct {
		Operations []operation `bson:"inprog"`
	}
	err := e.run(ctx, adminDB, append(bson.D{{Key: "currentOp", Value: 1}, {Key: "active", Value: true}}, filter...), &running)
	return running.Operations, err
}

func (e *Engine) operationsOf(ctx context.Context, user string) ([]operation, error) {
	running, err := e.operations(ctx, bson.E{Key: "effectiveUsers.user", Value: user})
	return slices.DeleteFunc(running, func(op operation) bool { return op.user() != user }), err
}

func (e *Engine) kill(ctx context.Context, op operation) error {
	return e.run(ctx, adminDB, bson.D{{Key: "killOp", Value: 1}, {Key: "op", Value: op.ID}}, nil)
}

// EndStatements implements engine.Inspector.
func (e *Engine) EndStatements(ctx context.Context, limit time.Duration, chosen func(string) bool) error {
	running, err := e.operations(ctx)
	if err != nil {
		return e.failure("end long statements", err)
	}
	// One operation that cannot be ended must not spare the others.
	var firstFailure error
	for _, op := range running {
		if op.ranFor() <= limit || op.user() == "" || !chosen(op.user()) {
			continue
		}
		if err := e.kill(ctx, op); err != nil && firstFailure == nil {
			firstFailure = err
		}
	}
	return e.failure("end long statements", firstFailure)
}

// endOperationsOf ends what a user is running, and waits: a kill only asks, and a write goes on until it notices.
func (e *Engine) endOperationsOf(ctx context.Context, user string) error {
	running, err := e.operationsOf(ctx, user)
	if err != nil {
		return err
	}
	for _, op := range running {
		if err := e.kill(ctx, op); err != nil {
			return err
		}
	}
	for _, op := range running {
		if err := e.awaitEnd(ctx, op); err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) awaitEnd(ctx context.Context, op operation) error {
	for {
		running, err := e.operationsOf(ctx, op.user())
		if err != nil || !slices.ContainsFunc(running, func(other operation) bool { return other.ID.Equal(op.ID) }) {
			return err
		}
		time.Sleep(endCheck) // The next look fails if the context has ended.
	}
}
