package keeper

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// headStart lets the request that made a change converge it before the job looks.
	headStart  = 3 * time.Second
	retryDelay = 2 * time.Second
	// Only every so many retries are logged, or an outage would flood the log.
	retriesPerLogLine = 30
)

// ConvergeJob finishes a change after a crash or an outage.
type ConvergeJob struct {
	Database id.ID `json:"database"`
}

// Kind names the job in the store.
func (ConvergeJob) Kind() string { return "database.converge" }

// ConvergeLater queues a ConvergeJob. Call it in every transaction that changes what a database should be.
func ConvergeLater(ctx context.Context, tx *store.Tx, databaseID id.ID) error {
	return tx.Enqueue(ctx, ConvergeJob{Database: databaseID}, &river.InsertOpts{ScheduledAt: time.Now().Add(headStart)})
}

// Revise records that the mode of an account's databases has changed. Pass the result to
// ConvergeNow once the transaction has committed.
func Revise(ctx context.Context, tx *store.Tx, account id.ID) ([]id.ID, error) {
	revised, err := tx.ReviseDatabases(ctx, account)
	if err != nil {
		return nil, err
	}
	for _, databaseID := range revised {
		if err := ConvergeLater(ctx, tx, databaseID); err != nil {
			return nil, err
		}
	}
	return revised, nil
}

// WorkConverge runs a ConvergeJob. It never gives up: snoozing uses no attempts.
func (k *Keeper) WorkConverge(ctx context.Context, job *river.Job[ConvergeJob]) error {
	err := k.convergeIfUp(ctx, job.Args.Database)
	if err == nil {
		return nil
	}
	retries := int(time.Since(job.CreatedAt) / retryDelay)
	if (retries+1)%retriesPerLogLine == 0 {
		k.log.WarnContext(ctx, "a change is still waiting for its server", "database", job.Args.Database, "error", err)
	}
	return river.JobSnooze(retryDelay)
}

// convergeIfUp does not wait on a server that is known to be down, which would keep workers from the others.
func (k *Keeper) convergeIfUp(ctx context.Context, databaseID id.ID) error {
	target, err := k.OpenForJob(ctx, databaseID)
	if err != nil || target.Converged() {
		return k.Converge(ctx, databaseID) // It tells a row that is gone from a failure.
	}
	if problem := target.Server.Problem(); problem != nil {
		return problem
	}
	return k.Converge(ctx, databaseID)
}

// Resume converges whatever is pending, without waiting for River to rescue the jobs of a
// process that died.
func (k *Keeper) Resume(ctx context.Context) error {
	pending, err := k.store.PendingDatabases(ctx)
	if err != nil {
		return err
	}
	k.ConvergeNow(ctx, pending...)
	return nil
}
