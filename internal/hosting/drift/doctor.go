package drift

import (
	"context"
	"fmt"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Line is one result of an examination.
type Line struct {
	Fine bool
	Text string
}

func fine(format string, args ...any) Line {
	return Line{Fine: true, Text: fmt.Sprintf(format, args...)}
}

func trouble(format string, args ...any) Line { return Line{Text: fmt.Sprintf(format, args...)} }

// DoctorJob has a running Cubby examine itself, since only it can reach its local servers.
type DoctorJob struct{}

// Kind names the job in the store.
func (DoctorJob) Kind() string { return "drift.doctor" }

// DoctorWorker runs DoctorJobs.
type DoctorWorker struct {
	river.WorkerDefaults[DoctorJob]
	*Inspector
}

// Timeout implements river.Worker.
func (DoctorWorker) Timeout(*river.Job[DoctorJob]) time.Duration { return time.Hour }

// Work implements river.Worker.
func (w DoctorWorker) Work(ctx context.Context, _ *river.Job[DoctorJob]) error {
	lines, err := w.Examine(ctx)
	if err != nil {
		return err
	}
	return river.RecordOutput(ctx, lines)
}

// Examine checks the secret key and every server, and changes nothing.
func (in *Inspector) Examine(ctx context.Context) ([]Line, error) {
	stale, err := in.store.CountStaleSecrets(ctx, in.keyring)
	if err != nil {
		return nil, err
	}
	servers, err := in.store.CountedServers(ctx)
	if err != nil {
		return nil, err
	}

	secrets := fine("Every secret is under the current key")
	if stale > 0 {
		secrets = trouble("%d secrets are not under the current key yet: keep CUBBY_OLD_SECRET_KEYS", stale)
	}
	lines := []Line{fine("The store answers"), secrets}
	for _, row := range servers {
		lines = append(lines, in.examineServer(ctx, row)...)
	}
	return lines, nil
}

func (in *Inspector) examineServer(ctx context.Context, row store.Server) []Line {
	server, err := in.fleet.Server(row.ID, row.Engine)
	if err != nil {
		text := fmt.Sprintf("%s is switched off, and has %d databases", row.Title(), row.Databases)
		return []Line{{Fine: row.Databases == 0, Text: text}}
	}
	findings, err := in.inspectIfReady(ctx, server)
	if err != nil {
		return []Line{trouble("%s is not available: %v", row.Title(), causeOf(err))}
	}
	if len(findings) == 0 {
		return []Line{fine("%s matches the store, with %d databases", row.Title(), row.Databases)}
	}
	var lines []Line
	for _, f := range findings {
		lines = append(lines, trouble("%s: %s (%s): %s", row.Title(), f.Subject, f.Kind, f.Detail))
	}
	return lines
}

func (in *Inspector) inspectIfReady(ctx context.Context, server *fleet.Server) ([]store.Finding, error) {
	if err := server.Call(ctx, server.Ready); err != nil {
		return nil, err
	}
	return in.inspect(ctx, server, reportOnly)
}
