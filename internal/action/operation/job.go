package operation

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Queue keeps long work from holding up short jobs.
const Queue = "operations"

// postponement is how long an operation waits after ErrLater.
const postponement = 2 * time.Second

// Job works on one operation.
type Job struct {
	Operation id.ID `json:"operation"`
}

// Kind names the job in the store.
func (Job) Kind() string { return "operation" }

// InsertOpts leaves retries to Resume, which need not wait for River to call a job stuck.
func (Job) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Queue, MaxAttempts: 1} }

// Worker runs Jobs.
type Worker struct {
	river.WorkerDefaults[Job]
	*Runner
}

// Timeout implements river.Worker. The work has a shorter limit of its own, which tells running
// out of time from a shutdown, and leaves time to undo it.
func (Worker) Timeout(*river.Job[Job]) time.Duration { return 3 * timeLimit }

// Work implements river.Worker. If Cubby is stopping, the next start resumes.
func (w Worker) Work(ctx context.Context, job *river.Job[Job]) error {
	err := w.Run(ctx, job.Args.Operation)
	if errors.Is(err, ErrLater) && ctx.Err() == nil {
		return river.JobSnooze(postponement)
	}
	return err
}

// Resume queues every unfinished operation again. One that is being worked on holds its lock, so
// its second job does nothing.
func (r *Runner) Resume(ctx context.Context) error {
	unfinished, err := r.store.UnfinishedOperations(ctx)
	if err != nil {
		return err
	}
	var failures []error
	for _, operationID := range unfinished {
		failures = append(failures, r.store.Enqueue(ctx, Job{Operation: operationID}, nil))
	}
	return errors.Join(failures...)
}
