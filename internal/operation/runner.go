// Package operation runs long work on a database as a job that survives a restart.
package operation

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Queue keeps long work from holding up short jobs.
const Queue = "operations"

const (
	timeLimit = 6 * time.Hour
	// maxAttempts stops work that kills its process from doing so for ever.
	maxAttempts = 3
)

// Kind names a kind of work. It is part of the API.
type Kind string

// Handler does one kind of work. It may be called again after a crash at any point. The message
// of a fault that it returns is shown to the user.
type Handler func(ctx context.Context, op store.Operation) error

// Runner starts operations, and works on them.
type Runner struct {
	river.WorkerDefaults[Job]
	store    *store.Store
	handlers map[Kind]Handler
	log      *slog.Logger
}

// NewRunner makes a runner without handlers.
func NewRunner(st *store.Store, log *slog.Logger) *Runner {
	return &Runner{store: st, handlers: map[Kind]Handler{}, log: log}
}

// Handle sets the handler of a kind. Call it only while wiring.
func (r *Runner) Handle(kind Kind, handler Handler) { r.handlers[kind] = handler }

// Job works on one operation.
type Job struct {
	Operation id.ID `json:"operation"`
}

// Kind names the job in the store.
func (Job) Kind() string { return "operation" }

// InsertOpts leaves retries to Resume, which need not wait for River to call a job stuck.
func (Job) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Queue, MaxAttempts: 1} }

// Start queues work on a database, to begin once the transaction commits. params, a struct,
// reaches the handler as JSON. A database has one operation of a kind at a time.
func (r *Runner) Start(ctx context.Context, tx *store.Tx, kind Kind, on store.Database, params any) (id.ID, error) {
	encoded, err := json.Marshal(params)
	if err != nil {
		return id.ID{}, err
	}
	if _, err := tx.LockAccount(ctx, on.AccountID); err != nil {
		return id.ID{}, err
	}
	if busy, err := tx.HasUnfinishedOperation(ctx, on.ID, string(kind)); err != nil || busy {
		return id.ID{}, cmp.Or[error](err, fault.New(fault.Conflict, "An earlier %s of this database has not finished. Wait for it.", kind))
	}
	op := store.Operation{ID: id.New(), AccountID: on.AccountID, DatabaseID: on.ID, Kind: string(kind), Params: encoded}
	if err := tx.InsertOperation(ctx, op); err != nil {
		return id.ID{}, err
	}
	return op.ID, tx.Enqueue(ctx, Job{op.ID}, nil)
}

// Resume queues every unfinished operation again. One that is being worked on holds its lock, so
// its second job does nothing.
func (r *Runner) Resume(ctx context.Context) error {
	unfinished, err := r.store.UnfinishedOperations(ctx)
	for _, operation := range unfinished {
		err = errors.Join(err, r.store.Enqueue(ctx, Job{operation}, nil))
	}
	return err
}

// Timeout implements river.Worker. Work sets its own, which tells a time limit from a shutdown.
func (r *Runner) Timeout(*river.Job[Job]) time.Duration { return timeLimit + time.Hour }

// Work implements river.Worker.
func (r *Runner) Work(ctx context.Context, job *river.Job[Job]) error {
	_, err := r.store.TryWithLock(ctx, job.Args.Operation, func() error {
		op, err := r.store.BeginOperation(ctx, job.Args.Operation)
		if err != nil {
			return fault.Unless(err, fault.NotFound)
		}
		err = r.attempt(ctx, op)
		if err == nil {
			return r.store.FinishOperation(context.WithoutCancel(ctx), op.ID, "")
		}
		if ctx.Err() != nil {
			return ctx.Err() // Cubby is stopping, and the next start resumes.
		}
		r.log.WarnContext(ctx, "an operation failed", "operation", op.ID, "kind", op.Kind, "error", err)
		message := strings.ToValidUTF8(strings.ReplaceAll(fault.From(err).Message, "\x00", ""), "?")
		return r.store.FinishOperation(ctx, op.ID, message)
	})
	return err
}

func (r *Runner) attempt(ctx context.Context, op store.Operation) error {
	handler, known := r.handlers[Kind(op.Kind)]
	if !known {
		return fault.New(fault.Unavailable, "This version of Cubby cannot do that work.")
	}
	if op.Attempts > maxAttempts {
		return fault.New(fault.Unavailable, "The work was interrupted %d times, and was given up.", maxAttempts)
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	return handler(ctx, op)
}
