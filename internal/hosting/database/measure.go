package database

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// A sweep gets this long to measure, so that a hung server does not hold its job for ever.
const (
	sweepBaseTime    = 5 * time.Second
	sweepTimeForEach = 20 * time.Millisecond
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
	*Service
}

// Timeout implements river.Worker.
func (SweepWorker) Timeout(*river.Job[SweepJob]) time.Duration { return time.Hour }

// Work implements river.Worker. A sweep that finds another still running, or fails, leaves the
// work to the next one.
func (w SweepWorker) Work(ctx context.Context, job *river.Job[SweepJob]) error {
	_, err := w.store.TryWithLock(ctx, job.Args.Server, func() error { return w.Sweep(ctx, job.Args.Server) })
	if err != nil && ctx.Err() == nil {
		w.log.WarnContext(ctx, "sizes were not measured", "server", job.Args.Server, "error", err)
	}
	return nil
}

// ScheduleSweeps queues a sweep of each server, for any replica to take.
func (s *Service) ScheduleSweeps(ctx context.Context) (err error) {
	for _, server := range s.fleet.Servers() {
		err = errors.Join(err, s.store.Enqueue(ctx, SweepJob{Server: server.ID}, &river.InsertOpts{MaxAttempts: 1}))
	}
	return err
}

// Sweep is the work of a SweepJob. If the server is down, its sizes keep their last value and time.
func (s *Service) Sweep(ctx context.Context, serverID id.ID) error {
	server, err := s.fleet.Server(serverID, "")
	if err != nil {
		return err
	}
	databases, err := s.store.Measurables(ctx, serverID)
	if err != nil {
		return err
	}
	measureErr := s.measure(ctx, server, databases)

	accounts, err := s.store.AccountsToEnforce(ctx, serverID, s.tiers.Free.StorageBytes, s.tiers.Premium.StorageBytes)
	for _, account := range accounts {
		s.EnforceQuota(ctx, account)
	}
	for _, db := range databases {
		if db.Capped && measureErr == nil {
			err = errors.Join(err, s.holdDown(ctx, db.ID))
		}
	}
	return errors.Join(measureErr, err)
}

// Measure measures one database now, and enforces its owner's quota.
func (s *Service) Measure(ctx context.Context, target Target) error {
	err := target.Server.Call(ctx, func(ctx context.Context) error {
		return s.measure(ctx, target.Server, []store.Measurable{{ID: target.ID, DBName: target.DBName}})
	})
	if err == nil {
		s.EnforceQuota(ctx, target.AccountID)
	}
	return err
}

func (s *Service) measureAccount(ctx context.Context, account id.ID) error {
	rows, err := s.store.OwnedDatabases(ctx, account)
	for _, server := range s.fleet.Servers() {
		var databases []store.Measurable
		for _, row := range rows {
			if row.ServerID == server.ID {
				databases = append(databases, store.Measurable{ID: row.ID, DBName: row.DBName})
			}
		}
		err = errors.Join(err, s.measure(ctx, server, databases))
	}
	return err
}

func (s *Service) measure(ctx context.Context, server *fleet.Server, databases []store.Measurable) error {
	if len(databases) == 0 {
		return nil
	}
	if err := server.Problem(); err != nil {
		return err
	}
	names, ids := make([]string, len(databases)), make([]id.ID, len(databases))
	for i, db := range databases {
		names[i], ids[i] = db.DBName, db.ID
	}
	started := time.Now()
	measuring, cancel := context.WithTimeout(ctx, sweepBaseTime+sweepTimeForEach*time.Duration(len(names)))
	defer cancel()
	byName, err := server.Engine.Sizes(measuring, names)
	if err != nil {
		return err
	}
	// A database that has vanished takes no space.
	sizes := make([]int64, len(names))
	for i, name := range names {
		sizes[i] = byName[name]
	}
	return s.store.RecordSizes(ctx, ids, sizes, started)
}

// Size measures the database now, and records nothing. It fails with engine.ErrVanished for one that is gone.
func (t Target) Size(ctx context.Context) (size int64, err error) {
	err = t.Server.Call(ctx, func(ctx context.Context) error {
		sizes, err := t.Server.Engine.Sizes(ctx, []string{t.DBName})
		if size = sizes[t.DBName]; err == nil && len(sizes) == 0 {
			return vanished()
		}
		return err
	})
	return size, err
}
