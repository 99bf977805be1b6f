package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/store"
)

// tryAndExamine runs the trial on each server that is up. The examination tells of the steps that fail.
func (d Doctor) tryAndExamine(ctx context.Context) ([]drift.Line, error) {
	d.probe(ctx)
	rows, err := d.Store.Servers(ctx)
	if err != nil {
		return nil, err
	}
	var tried []drift.Line
	for _, row := range rows {
		tried = append(tried, d.try(ctx, row)...)
	}
	lines, err := d.Examine(ctx)
	return append(lines, tried...), err
}

func (d Doctor) try(ctx context.Context, row store.Server) []drift.Line {
	server, err := d.Fleet.Server(row.ID, row.Engine)
	if err != nil || !server.IsUp() {
		return nil // The examination says so.
	}
	steps, err := d.Fleet.Try(ctx, server)
	if err != nil {
		return []drift.Line{{Text: fmt.Sprintf("%s: its trial could not be run: %v", row.Title(), err)}}
	}
	if len(steps.Failures()) > 0 {
		return nil
	}
	var passed []string
	for _, step := range steps {
		passed = append(passed, string(step.Name))
	}
	text := fmt.Sprintf("%s passed its trial: %s", row.Title(), strings.Join(passed, ", "))
	return []drift.Line{{Fine: true, Text: text}}
}

// failedTrials tells of each server's latest trial, if it failed.
func (d Doctor) failedTrials(ctx context.Context, skip []id.ID) ([]drift.Line, error) {
	rows, err := d.Store.Servers(ctx)
	if err != nil {
		return nil, err
	}
	trials, err := d.Store.ServerTrials(ctx)
	if err != nil {
		return nil, err
	}
	var lines []drift.Line
	for _, row := range rows {
		if slices.Contains(skip, row.ID) {
			continue
		}
		last := trials[row.ID]
		if last.Breached {
			text := row.Title() + " does not keep tenants apart. It takes no databases until cubby doctor --trial shows that it does"
			lines = append(lines, drift.Line{Text: text, Drift: true})
		}
		for _, step := range last.Steps.Failures() {
			lines = append(lines, drift.Line{Text: row.Title() + " failed its trial. " + step.Explain(), Drift: true})
		}
	}
	return lines, nil
}
