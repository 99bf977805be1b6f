package operation

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Job works on one operation. An operation may have any number of jobs: one that finds nothing to do just ends.
type Job struct {
	Operation id.ID `json:"operation"`
}

// Kind names the job in the store.
func (Job) Kind() string { return "operation" }

// jobOptions leaves retries to Resume, which need not wait for River to call a job stuck.
func jobOptions(op store.Operation) *river.InsertOpts {
	return &river.InsertOpts{Queue: LaneOf(Kind(op.Kind)).Queue, MaxAttempts: 1}
}

// Worker runs Jobs.
type Worker struct {
	river.WorkerDefaults[Job]
	*Runner
}

// Timeout implements river.Worker. The work has a shorter limit of its own, which tells running
// out of time from a shutdown, and leaves time to undo it.
func (Worker) Timeout(*river.Job[Job]) time.Duration { return 3 * timeLimit }

// Work implements river.Worker. Only the job that postponed an operation waits for it, so jobs do not pile up.
func (w Worker) Work(ctx context.Context, job *river.Job[Job]) error {
	op, err := w.store.AnyOperation(ctx, job.Args.Operation)
	if err != nil || op.Resting {
		return fault.Unless(err, fault.NotFound)
	}
	err = w.Run(ctx, op.ID)
	if wait, postponed := errors.AsType[*Wait](err); postponed {
		return river.JobSnooze(wait.rest)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, store.ErrLockLost) {
		w.logFailure(ctx, op, err)
	}
	return nil
}

// Resume queues every unfinished operation that is due, and has no job waiting for a worker. One
// that is being worked on holds its lock, so its second job does nothing.
func (r *Runner) Resume(ctx context.Context) error {
	awaited, err := r.awaitedOperations(ctx)
	if err != nil {
		return err
	}
	unfinished, err := r.store.UnfinishedOperations(ctx)
	if err != nil {
		return err
	}
	var failures []error
	for _, op := range unfinished {
		if !op.Resting && !awaited[op.ID] {
			failures = append(failures, r.store.Enqueue(ctx, Job{Operation: op.ID}, jobOptions(op)))
		}
	}
	return errors.Join(failures...)
}

func (r *Runner) awaitedOperations(ctx context.Context) (map[id.ID]bool, error) {
	jobs, err := r.store.AwaitedJobs(ctx, Job{}.Kind())
	if err != nil {
		return nil, err
	}
	awaited := map[id.ID]bool{}
	for _, encoded := range jobs {
		var job Job
		if err := json.Unmarshal(encoded, &job); err != nil {
			return nil, err
		}
		awaited[job.Operation] = true
	}
	return awaited, nil
}

// wakeQueued offers the place that an operation has left to the oldest that its account has waiting
// in that lane. Their jobs go to the back of the queue, behind other accounts'. If it fails, Resume does it.
func (r *Runner) wakeQueued(ctx context.Context, left store.Operation) {
	queued, err := r.store.QueuedOperations(ctx, left.AccountID)
	if err != nil {
		return
	}
	lane := LaneOf(Kind(left.Kind))
	woken := 0
	for _, op := range queued {
		if woken < lane.Share && !op.Resting && LaneOf(Kind(op.Kind)) == lane {
			_ = r.store.Enqueue(ctx, Job{Operation: op.ID}, jobOptions(op))
			woken++
		}
	}
}
