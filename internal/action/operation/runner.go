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

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Queue keeps long work from holding up short jobs.
const Queue = "operations"

const (
	timeLimit = 6 * time.Hour
	// maxAttempts stops work that kills its process from doing so for ever.
	maxAttempts  = 3
	postponement = 2 * time.Second
)

// ErrLater is how a handler asks to be called again soon, at no cost to its attempts.
var ErrLater = errors.New("the work must wait")

// Kind names a kind of work. It is part of the API.
type Kind string

// Handler does one kind of work. Either function may be called again after a crash at any point.
type Handler struct {
	// Do is the work. The message of a fault that it returns is shown to the user.
	Do func(ctx context.Context, op store.Operation) error
	// Undo, if set, cleans up after work that failed, with op.Error set. It is retried until it succeeds.
	Undo func(ctx context.Context, op store.Operation) error
}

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

// Params is what the work on an operation needs besides its database.
type Params struct {
	// Backup is the one to make or to restore, and Source the database to clone.
	Backup id.ID `json:"backup,omitzero"`
	Source id.ID `json:"source,omitzero"`
	// Upload names the file to import. MaxBytes bounds it after decompression.
	Upload     id.ID  `json:"upload,omitzero"`
	MaxBytes   int64  `json:"max_bytes,omitzero"`
	Collection string `json:"collection,omitzero"`
}

// ParamsOf reads what Start was given.
func ParamsOf(op store.Operation) (params Params) {
	_ = json.Unmarshal(op.Params, &params) // Start wrote it.
	return params
}

// Start queues work on a database, to begin once the transaction commits. A database has one
// operation of a kind at a time, backups aside.
func (r *Runner) Start(ctx context.Context, tx *store.Tx, kind Kind, on store.Database, params Params) (id.ID, error) {
	encoded, err := json.Marshal(params)
	if err != nil {
		return id.ID{}, err
	}
	op := store.Operation{ID: id.New(), AccountID: on.AccountID, DatabaseID: on.ID, Kind: string(kind), Params: encoded}
	return op.ID, cmp.Or(tx.InsertOperation(ctx, op), tx.Enqueue(ctx, Job{op.ID}, nil))
}

// Get gives one of the caller's operations.
func (r *Runner) Get(ctx context.Context, by caller.Caller, operationID id.ID) (store.Operation, error) {
	op, err := r.store.Operation(ctx, by.Account.ID, operationID)
	if err := cmp.Or(by.RequireApp(), by.RequireScope(store.ScopeRead, store.ScopeWrite), err); err != nil {
		return store.Operation{}, err
	}
	if db, err := r.store.Database(ctx, op.DatabaseID); err == nil && !by.Sees(db.ProjectID) {
		return store.Operation{}, fault.Missing("Operation")
	}
	return op, nil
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
func (r *Runner) Timeout(*river.Job[Job]) time.Duration { return 3 * timeLimit }

// Work implements river.Worker. If Cubby is stopping, the next start resumes.
func (r *Runner) Work(ctx context.Context, job *river.Job[Job]) error {
	_, err := r.store.TryWithLock(ctx, job.Args.Operation, func() error {
		op, err := r.store.BeginOperation(ctx, job.Args.Operation)
		if err != nil {
			return fault.Unless(err, fault.NotFound)
		}
		if op.Error == "" {
			if op.Error, err = r.attempt(ctx, op); err != nil {
				return err
			}
		}
		if undo := r.handlers[Kind(op.Kind)].Undo; op.Error != "" && undo != nil {
			if err := undo(ctx, op); err != nil {
				return err
			}
		}
		return r.store.FinishOperation(context.WithoutCancel(ctx), op.ID, op.Error)
	})
	if errors.Is(err, ErrLater) && ctx.Err() == nil {
		return cmp.Or(r.store.PostponeOperation(ctx, job.Args.Operation), river.JobSnooze(postponement))
	}
	return err
}

// attempt gives the message of a failure, once that is recorded.
func (r *Runner) attempt(ctx context.Context, op store.Operation) (failure string, err error) {
	switch handler, known := r.handlers[Kind(op.Kind)]; {
	case !known:
		err = fault.New(fault.Unavailable, "This version of Cubby cannot do that work.")
	case op.Attempts > maxAttempts:
		err = fault.New(fault.Unavailable, "The work was interrupted %d times, and was given up.", maxAttempts)
	default:
		limited, cancel := context.WithTimeout(ctx, timeLimit)
		defer cancel()
		err = handler.Do(limited, op)
	}
	if err == nil || errors.Is(err, ErrLater) || ctx.Err() != nil {
		return "", err
	}
	r.log.WarnContext(ctx, "an operation failed", "operation", op.ID, "kind", op.Kind, "error", fault.From(err).Cause)
	return Message(err), r.store.NoteOperationFailure(ctx, op.ID, Message(err))
}

// Message is what the user is told of a failure, as text that the store accepts.
func Message(err error) string {
	return strings.ToValidUTF8(strings.ReplaceAll(fault.From(err).Message, "\x00", ""), "?")
}
