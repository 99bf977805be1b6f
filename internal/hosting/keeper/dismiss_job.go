package keeper

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

// DismissJob removes a temporary login whose work ended while its server was down.
type DismissJob struct {
	Database id.ID  `json:"database"`
	User     string `json:"user"`
}

// Kind names the job in the store.
func (DismissJob) Kind() string { return "login.dismiss" }

// dismiss removes a temporary login even when ctx has ended, or leaves that to a job.
func (k *Keeper) dismiss(ctx context.Context, target Target, user string) {
	ctx = context.WithoutCancel(ctx)
	dismissing, cancel := context.WithTimeout(ctx, cleanUpTimeout)
	defer cancel()
	failure := target.Server.Engine.Dismiss(dismissing, target.Tenant, user)
	if failure == nil {
		return
	}
	queueing, cancel := context.WithTimeout(ctx, cleanUpTimeout)
	defer cancel()
	if err := k.store.Enqueue(queueing, DismissJob{Database: target.ID, User: user}, nil); err != nil {
		k.log.WarnContext(ctx, "a temporary login was left for the drift sweep", "user", user, "error", failure)
	}
}

// WorkDismiss runs a DismissJob. It tries until the drift sweep would take the login for abandoned, and report it.
func (k *Keeper) WorkDismiss(ctx context.Context, job *river.Job[DismissJob]) error {
	err := k.dismissIfUp(ctx, job.Args)
	if err == nil || time.Since(job.CreatedAt) > abandonedAfter {
		return nil
	}
	return river.JobSnooze(retryDelay)
}

func (k *Keeper) dismissIfUp(ctx context.Context, login DismissJob) error {
	target, err := k.OpenForJob(ctx, login.Database)
	if err != nil {
		return fault.Unless(err, fault.NotFound) // Dropping the database took its guests along.
	}
	if problem := target.Server.Problem(); problem != nil {
		return problem
	}
	return target.Server.Call(ctx, func(ctx context.Context) error {
		return target.Server.Engine.Dismiss(ctx, target.Tenant, login.User)
	})
}
