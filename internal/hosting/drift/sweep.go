// Package drift finds where the servers have come to differ from the store. It mends what is safe
// to mend, and reports the rest: it neither makes a vanished database nor drops an unknown one.
package drift

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Service inspects servers.
type Service struct {
	river.WorkerDefaults[SweepJob]
	store     *store.Store
	fleet     *fleet.Fleet
	databases *database.Service
	keyring   *secret.Keyring
	log       *slog.Logger
}

// NewService makes the service.
func NewService(st *store.Store, servers *fleet.Fleet, databases *database.Service, keyring *secret.Keyring, log *slog.Logger) *Service {
	return &Service{store: st, fleet: servers, databases: databases, keyring: keyring, log: log}
}

// SweepJob inspects and repairs one server.
type SweepJob struct {
	Server id.ID `json:"server"`
}

// Kind names the job in the store.
func (SweepJob) Kind() string { return "drift.sweep" }

// Schedule queues a sweep of each server.
func (s *Service) Schedule(ctx context.Context) (err error) {
	for _, server := range s.fleet.Servers() {
		err = errors.Join(err, s.store.Enqueue(ctx, SweepJob{server.ID}, &river.InsertOpts{MaxAttempts: 1}))
	}
	return err
}

// SweepNow is Schedule for an admin.
func (s *Service) SweepNow(ctx context.Context, by caller.Caller) error {
	if err := by.RequireAdmin(); err != nil {
		return err
	}
	return s.Schedule(ctx)
}

// Findings gives admins what the sweeps found.
func (s *Service) Findings(ctx context.Context, by caller.Caller, page store.Page) ([]store.Finding, error) {
	if err := by.RequireAdmin(); err != nil {
		return nil, err
	}
	return s.store.Findings(ctx, page)
}

// Timeout implements river.Worker.
func (s *Service) Timeout(*river.Job[SweepJob]) time.Duration { return time.Hour }

// Work implements river.Worker. A server that is down keeps its last findings.
func (s *Service) Work(ctx context.Context, job *river.Job[SweepJob]) error {
	server, err := s.fleet.Server(job.Args.Server, "")
	if err == nil && server.Problem() == nil {
		_, err = s.store.TryWithLock(ctx, server.ID.For("drift"), func() error {
			findings, err := s.inspect(ctx, server, true)
			if err != nil {
				return err
			}
			return s.store.InTx(ctx, func(tx *store.Tx) error { return tx.ReplaceFindings(ctx, server.ID, findings) })
		})
	}
	if err != nil && ctx.Err() == nil {
		s.log.WarnContext(ctx, "a server was not inspected", "server", job.Args.Server, "error", err)
	}
	return nil
}

func (s *Service) inspect(ctx context.Context, server *fleet.Server, repair bool) ([]store.Finding, error) {
	rows, findings, err := s.takeStock(ctx, server, repair)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		drift, err := s.databases.Inspect(ctx, caller.Caller{}, row.ID, repair)
		finding := store.Finding{Subject: row.DBName, Kind: store.FindingDrifted, Detail: strings.Join(drift, "; ")}
		switch {
		case errors.Is(err, engine.ErrVanished):
			finding.Kind, finding.Detail = store.FindingVanished, "the store has this database, but the server does not"
		case err != nil && server.Call(ctx, server.Ready) != nil:
			return nil, err
		case err != nil:
			finding.Detail = "it could not be checked: " + cmp.Or(fault.From(err).Cause, err).Error()
		case len(drift) == 0:
			continue
		case repair:
			finding.Kind = store.FindingRepaired
		}
		findings = append(findings, finding)
	}
	return findings, nil
}

// takeStock finds what bears a name like Cubby's without a row. A row is made before its objects
// and removed after them, so an object is unknown only if it is there both before and after.
func (s *Service) takeStock(ctx context.Context, server *fleet.Server, repair bool) (rows []store.Database, findings []store.Finding, err error) {
	var before, after []string
	err = server.Call(ctx, func(ctx context.Context) error {
		var errs [3]error
		before, errs[0] = server.Engine.Inventory(ctx)
		rows, errs[1] = s.store.DatabasesOn(ctx, server.ID)
		after, errs[2] = server.Engine.Inventory(ctx)
		return cmp.Or(errs[:]...)
	})
	if err != nil {
		return nil, nil, err
	}
	byName := make(map[string]store.Database, len(rows))
	for _, row := range rows {
		byName[row.DBName] = row
	}
	slices.Sort(before)
	for _, name := range after {
		databaseName, guest, ours := engine.ParseName(name)
		if _, stayed := slices.BinarySearch(before, name); !ours || !stayed {
			continue
		}
		row, known := byName[databaseName]
		if _, abandoned := database.Visitor(guest); known && abandoned && repair {
			tenant := engine.Tenant{Database: row.DBName, User: row.DBUser}
			err = cmp.Or(err, server.Call(ctx, func(ctx context.Context) error { return server.Engine.Dismiss(ctx, tenant, name) }))
		}
		if !known {
			findings = append(findings, store.Finding{Subject: name, Kind: store.FindingUnknown, Detail: "the server has this name, but the store does not"})
		}
	}
	return rows, findings, err
}
