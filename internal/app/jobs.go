package app

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/drift"
)

const (
	jobTimeout = time.Minute
	// stopGrace is how long running jobs may take to finish at shutdown. The rest resume later.
	stopGrace = 2 * time.Second
)

// chore is a periodic job without arguments.
type chore struct {
	Name string `json:"name"`
}

func (chore) Kind() string { return "chore" }

type routine struct {
	every time.Duration
	run   func(context.Context) error
}

func (s *Set) routines() map[string]routine {
	routines := map[string]routine{
		"resume":            {time.Minute, s.Databases.Resume},
		"resume operations": {15 * time.Second, s.Operations.Resume},
		"measure":           {s.settings.QuotaInterval, s.Databases.ScheduleSweeps},
		"converge grants":   {5 * time.Second, s.Grants.ConvergeAll},
		"prune log":         {min(max(s.settings.LogRetention/10, time.Second), time.Minute), s.pruneLog},
		"expire":            {5 * time.Second, s.expire},
		"prune":             {time.Hour, s.prune},
	}
	if every := s.settings.DriftInterval; every > 0 {
		routines["inspect"] = routine{max(every, time.Second), s.Drift.Schedule}
	}
	if s.settings.Backups.Interval > 0 && s.settings.Backups.KeepDaily > 0 {
		routines["back up"] = routine{5 * time.Second, s.Backups.ScheduleDailies}
	}
	if limit := s.settings.StatementTimeout; limit > 0 {
		every := min(max(limit/10, time.Second), 10*time.Second)
		routines["watchdog"] = routine{every, func(ctx context.Context) error { return s.Drift.EndLongStatements(ctx, limit) }}
	}
	return routines
}

func (s *Set) prune(ctx context.Context) error {
	return errors.Join(
		s.store.PruneSessions(ctx),
		s.store.PruneLoginFailures(ctx),
		s.store.PruneIdempotencyKeys(ctx),
		s.store.PruneRequestCounts(ctx),
		s.store.PruneOperations(ctx),
		s.store.ThinSizeHistory(ctx),
		s.Backups.Prune(ctx),
	)
}

func (s *Set) expire(ctx context.Context) error {
	return errors.Join(s.Databases.DeleteExpired(ctx), s.Backups.RemoveExpired(ctx))
}

func (s *Set) pruneLog(ctx context.Context) error {
	return errors.Join(s.store.CloseAbandonedConnections(ctx, id.ID{}), s.store.PruneLog(ctx, time.Now().Add(-s.settings.LogRetention)))
}

// StartJobs starts this replica's share of the background work, and returns how to stop it.
func (s *Set) StartJobs(ctx context.Context) (stop func(), err error) {
	routines := s.routines()
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(s.Databases.WorkConverge))
	river.AddWorker(workers, database.SweepWorker{Service: s.Databases})
	river.AddWorker(workers, s.Operations)
	river.AddWorker(workers, s.Drift)
	river.AddWorker(workers, drift.DoctorWorker{Service: s.Drift})
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[chore]) error {
		// A replica of another version may have scheduled a chore that this one lacks.
		if r, known := routines[job.Args.Name]; known {
			if err := r.run(ctx); err != nil && ctx.Err() == nil {
				s.log.ErrorContext(ctx, "a periodic job failed", "job", job.Args.Name, "error", err)
			}
		}
		return nil
	}))

	var periodic []*river.PeriodicJob
	for name, r := range routines {
		periodic = append(periodic, river.NewPeriodicJob(river.PeriodicInterval(r.every),
			func() (river.JobArgs, *river.InsertOpts) { return chore{name}, &river.InsertOpts{MaxAttempts: 1} },
			&river.PeriodicJobOpts{RunOnStart: true}))
	}
	client, err := s.store.JobClient(&river.Config{
		Logger:                      slog.New(atLeast{s.log.Handler(), slog.LevelWarn}),
		Queues:                      map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 32}, operation.Queue: {MaxWorkers: 4}},
		Workers:                     workers,
		PeriodicJobs:                periodic,
		FetchCooldown:               10 * time.Millisecond,
		JobTimeout:                  jobTimeout,
		RescueStuckJobsAfter:        jobTimeout,
		CompletedJobRetentionPeriod: time.Hour,
		SoftStopTimeout:             stopGrace,
	})
	if err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx)
	if err := client.Start(ctx); err != nil {
		return nil, err
	}
	watching, stopWatching := context.WithCancel(ctx)
	var watchers sync.WaitGroup
	watchers.Go(func() { s.Fleet.Watch(watching) })
	watchers.Go(func() { s.reseal(watching) })
	return func() {
		stopWatching()
		defer watchers.Wait()
		ctx, cancel := context.WithTimeout(ctx, 3*stopGrace)
		defer cancel()
		if err := client.Stop(ctx); err != nil {
			s.log.Warn("some jobs did not stop in time", "error", err)
		}
	}, nil
}

// reseal is each replica's own work and no job, because during a change of key they differ in which is current.
func (s *Set) reseal(ctx context.Context) {
	for len(s.keyring.Keys()) > 1 {
		if err := s.store.Reseal(ctx, s.keyring); err != nil && ctx.Err() == nil {
			s.log.ErrorContext(ctx, "secrets were not re-encrypted", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Minute):
		}
	}
}

// atLeast keeps River's routine chatter out of the log.
type atLeast struct {
	slog.Handler
	level slog.Level
}

func (h atLeast) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= h.level && h.Handler.Enabled(ctx, level)
}
