package drift

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// SweepJob inspects and repairs one server.
type SweepJob struct {
	Server id.ID `json:"server"`
}

// Kind names the job in the store.
func (SweepJob) Kind() string { return "drift.sweep" }

// SweepWorker runs SweepJobs.
type SweepWorker struct {
	river.WorkerDefaults[SweepJob]
	*Inspector
}

// Timeout implements river.Worker.
func (SweepWorker) Timeout(*river.Job[SweepJob]) time.Duration { return time.Hour }

// Work implements river.Worker. A sweep that fails leaves the work to the next one.
func (w SweepWorker) Work(ctx context.Context, job *river.Job[SweepJob]) error {
	if err := w.Sweep(ctx, job.Args.Server); err != nil && ctx.Err() == nil {
		w.log.WarnContext(ctx, "a server was not inspected", "server", job.Args.Server, "error", err)
	}
	return nil
}

// ScheduleSweeps queues a sweep of each server, for any replica to take.
func (in *Inspector) ScheduleSweeps(ctx context.Context) error {
	var failures []error
	for _, server := range in.fleet.Servers() {
		failures = append(failures, in.store.Enqueue(ctx, SweepJob{Server: server.ID}, &river.InsertOpts{MaxAttempts: 1}))
	}
	return errors.Join(failures...)
}

// Sweep is the work of a SweepJob. A server that is down keeps its last findings.
func (in *Inspector) Sweep(ctx context.Context, serverID id.ID) error {
	server, err := in.fleet.Server(serverID, "")
	if err != nil {
		return err
	}
	if !server.IsUp() {
		return nil
	}
	_, err = in.store.TryWithLock(ctx, server.ID.For("drift"), func(ctx context.Context) error {
		findings, err := in.inspect(ctx, server, repair)
		if err != nil {
			return err
		}
		return in.store.InTx(ctx, func(tx *store.Tx) error { return tx.ReplaceFindings(ctx, server.ID, findings) })
	})
	return err
}
