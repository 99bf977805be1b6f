package drift

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/store"
)

// Line is one result of an examination.
type Line struct {
	Fine bool
	Text string
}

// DoctorJob has a running Cubby examine itself, since only it can reach its local servers.
type DoctorJob struct{}

// Kind names the job in the store.
func (DoctorJob) Kind() string { return "drift.doctor" }

// DoctorWorker runs DoctorJobs.
type DoctorWorker struct {
	river.WorkerDefaults[DoctorJob]
	Service *Service
}

// Timeout implements river.Worker.
func (DoctorWorker) Timeout(*river.Job[DoctorJob]) time.Duration { return time.Hour }

// Work implements river.Worker.
func (w DoctorWorker) Work(ctx context.Context, _ *river.Job[DoctorJob]) error {
	lines, err := w.Service.Examine(ctx)
	if err != nil {
		return err
	}
	return river.RecordOutput(ctx, lines)
}

// Examine checks the secret key and every server, and changes nothing.
func (s *Service) Examine(ctx context.Context) ([]Line, error) {
	stale, staleErr := s.store.CountStaleSecrets(ctx, s.keyring)
	rows, rowsErr := s.store.CountedServers(ctx)
	if err := cmp.Or(staleErr, rowsErr); err != nil {
		return nil, err
	}
	lines := []Line{{true, "The store answers"}, {true, "Every secret is under the current key"}}
	if stale > 0 {
		lines[1] = Line{false, fmt.Sprintf("%d secrets are not under the current key yet: keep CUBBY_OLD_SECRET_KEYS", stale)}
	}
	for _, row := range rows {
		lines = append(lines, s.examineServer(ctx, row)...)
	}
	return lines, nil
}

func (s *Service) examineServer(ctx context.Context, row store.Server) (lines []Line) {
	server, err := s.fleet.Server(row.ID, row.Engine)
	if err != nil {
		return []Line{{row.Databases == 0, fmt.Sprintf("%s is switched off, and has %d databases", row.Title(), row.Databases)}}
	}
	var findings []store.Finding
	if err = server.Call(ctx, server.Ready); err == nil {
		findings, err = s.inspect(ctx, server, false)
	}
	if err != nil {
		return []Line{{false, fmt.Sprintf("%s is not available: %v", row.Title(), fault.From(err).Cause)}}
	}
	for _, f := range findings {
		lines = append(lines, Line{false, fmt.Sprintf("%s: %s (%s): %s", row.Title(), f.Subject, f.Kind, f.Detail)})
	}
	if lines == nil {
		return []Line{{true, fmt.Sprintf("%s matches the store, with %d databases", row.Title(), row.Databases)}}
	}
	return lines
}
