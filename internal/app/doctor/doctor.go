// Package doctor examines an installation for `cubby doctor`. Only a trial changes anything.
package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Doctor trusts its caller.
type Doctor struct {
	Store     *store.Store
	Fleet     *fleet.Fleet
	Disks     *disk.Gauge
	Inspector *drift.Inspector
	Finder    *alert.Finder
}

// Examine lists the conditions, and what an inspection of each server finds.
func (d Doctor) Examine(ctx context.Context) ([]drift.Line, error) {
	d.probe(ctx)
	conditions, err := d.Finder.Current(ctx)
	if err != nil {
		return nil, err
	}
	var down []id.ID
	for _, c := range conditions {
		if c.Type == alert.ServerDown {
			down = append(down, c.Server.ID)
		}
	}
	lines, err := d.Inspector.Examine(ctx, down...)
	if err != nil {
		return nil, err
	}
	trials, err := d.failedTrials(ctx, down)
	if err != nil {
		return nil, err
	}
	lines = append(lines, trials...)
	for i, line := range lines {
		if line.Drift {
			lines[i].Text = tagged(line.Text, alert.DriftFound)
		}
	}
	lines = slices.Concat(lines, d.roomyDisks(), d.advice(ctx, lines))
	for _, c := range conditions {
		// The inspection has told of drift afresh, and in more detail, on every server that is up.
		if c.Type != alert.DriftFound || c.Server != nil && slices.Contains(down, c.Server.ID) {
			lines = append(lines, lineOf(c))
		}
	}
	return lines, nil
}

// probe gives a server that misses the probe's short deadline the longer one of a call, since its first check is slow.
func (d Doctor) probe(ctx context.Context) {
	d.Fleet.Probe(ctx)
	for _, server := range d.Fleet.Servers() {
		if !server.IsUp() {
			_ = server.Call(ctx, server.Ready) // The server then knows its Problem.
		}
	}
}

func (d Doctor) roomyDisks() []drift.Line {
	var lines []drift.Line
	for _, v := range d.Disks.Volumes() {
		if !v.Low {
			text := fmt.Sprintf("The disk of %s has %s free of %s, and growth stops below %s",
				v.Path, alert.Size(v.Free), alert.Size(v.Total), alert.Size(v.Floor))
			lines = append(lines, drift.Line{Fine: true, Text: text})
		}
	}
	return lines
}

// advice gives each server's warnings, apart from those that a line has told already.
func (d Doctor) advice(ctx context.Context, told []drift.Line) []drift.Line {
	var lines []drift.Line
	for _, server := range d.Fleet.Servers() {
		if !server.IsUp() {
			continue
		}
		var warnings []string
		// The inspection has told of a server that fails.
		_ = server.Call(ctx, func(ctx context.Context) (err error) {
			warnings, err = server.Warnings(ctx)
			return err
		})
		for _, warning := range warnings {
			if !slices.ContainsFunc(told, func(line drift.Line) bool { return strings.Contains(line.Text, warning) }) {
				text := fmt.Sprintf("%s at %s port %d: %s", server.Kind.Title(), server.Host, server.Port, warning)
				lines = append(lines, drift.Line{Fine: true, Advice: true, Text: text})
			}
		}
	}
	return lines
}

func lineOf(c alert.Condition) drift.Line {
	if c.Cause != "" {
		return drift.Line{Text: tagged(strings.TrimSuffix(c.Summary, ".")+": "+c.Cause, c.Type)}
	}
	return drift.Line{Text: tagged(c.Summary+" "+c.Advice, c.Type)}
}

func tagged(text string, t alert.Type) string { return text + " [" + string(t) + "]" }

// Job has a running Cubby examine itself, since only it can reach its local servers.
type Job struct {
	// Trial asks for each server's trial too.
	Trial bool `json:"trial,omitzero"`
}

// Kind names the job in the store.
func (Job) Kind() string { return "drift.doctor" }

// Do is the work of a Job.
func (d Doctor) Do(ctx context.Context, job Job) ([]drift.Line, error) {
	if job.Trial {
		return d.tryAndExamine(ctx)
	}
	return d.Examine(ctx)
}

// Worker runs Jobs.
type Worker struct {
	river.WorkerDefaults[Job]
	Doctor
}

// Timeout implements river.Worker.
func (Worker) Timeout(*river.Job[Job]) time.Duration { return time.Hour }

// Work implements river.Worker.
func (w Worker) Work(ctx context.Context, job *river.Job[Job]) error {
	lines, err := w.Do(ctx, job.Args)
	if err != nil {
		return err
	}
	return river.RecordOutput(ctx, lines)
}
