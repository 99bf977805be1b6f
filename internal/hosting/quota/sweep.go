package quota

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/id"
)

// SweepJob measures every database on a server, and enforces its owners' quotas.
type SweepJob struct {
	Server id.ID `json:"server"`
}

// Kind names the job in the store.
func (SweepJob) Kind() string { return "quota.sweep" }

// SweepWorker runs SweepJobs.
type SweepWorker struct {
	river.WorkerDefaults[SweepJob]
	*Enforcer
}

// Timeout implements river.Worker.
func (SweepWorker) Timeout(*river.Job[SweepJob]) time.Duration { return time.Hour }

// Work implements river.Worker. A sweep that finds another still running, or fails, leaves the
// work to the next one.
func (w SweepWorker) Work(ctx context.Context, job *river.Job[SweepJob]) error {
	server := job.Args.Server
	_, err := w.store.TryWithLock(ctx, server, func(ctx context.Context) error { return w.Sweep(ctx, server) })
	if err != nil && ctx.Err() == nil {
		w.log.WarnContext(ctx, "sizes were not measured", "server", server, "error", err)
	}
	return nil
}

// ScheduleSweeps queues a sweep of each server, for any replica to take.
func (e *Enforcer) ScheduleSweeps(ctx context.Context) error {
	var failures []error
	for _, server := range e.fleet.Servers() {
		failures = append(failures, e.store.Enqueue(ctx, SweepJob{Server: server.ID}, &river.InsertOpts{MaxAttempts: 1}))
	}
	return errors.Join(failures...)
}

// Sweep is the work of a SweepJob. If the server is down, its sizes keep their last value and time.
func (e *Enforcer) Sweep(ctx context.Context, serverID id.ID) error {
	server, err := e.fleet.Server(serverID, "")
	if err != nil {
		return err
	}
	databases, err := e.store.Measurables(ctx, serverID)
	if err != nil {
		return err
	}
	if err := e.measure(ctx, server, databases); err != nil {
		// The last sizes still count: an owner's limit may have changed since.
		return errors.Join(err, e.enforceOwners(ctx, serverID))
	}

	failures := []error{e.enforceOwners(ctx, serverID)}
	for _, db := range databases {
		if db.Capped {
			failures = append(failures, e.stopGrowth(ctx, db.ID))
		}
	}
	return errors.Join(failures...)
}

// enforceOwners enforces the quota of each owner on a server whose recorded state is out of date.
func (e *Enforcer) enforceOwners(ctx context.Context, serverID id.ID) error {
	standings, err := e.store.Standings(ctx, serverID)
	if err != nil {
		return err
	}
	for _, standing := range standings {
		over := e.Limits(standing.Account).ExceededBy(standing.StorageBytes)
		if over != standing.OverQuota || over != standing.OverQuotaShown {
			e.Enforce(ctx, standing.ID)
		}
	}
	return nil
}
