package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

// titleLines is the length of the comment that opens pg_dump's output, by which a dump is recognised.
const titleLines = 4

// Dump implements engine.Transfer. The fingerprint is taken while pg_dump runs, in the same snapshot.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	return e.readStill(ctx, from, func(ctx context.Context, s *snapshot) (engine.Dumped, error) {
		notes, err := s.dumpNotes(ctx)
		if err != nil {
			return engine.Dumped{}, err
		}
		reordered, err := s.reorderedTables(ctx)
		if err != nil {
			return engine.Dumped{}, err
		}
		var dumped engine.Dumped
		// The side that fails first stops the other, and has the reason.
		sides, ctx := errgroup.WithContext(ctx)
		sides.Go(func() error { return e.runDump(ctx, from, s, notes, w) })
		sides.Go(func() (err error) {
			dumped, err = s.describe(ctx)
			return err
		})
		if err := sides.Wait(); err != nil {
			return engine.Dumped{}, err
		}
		dumped.Omitted = append(dumped.Omitted, reordered...)
		return dumped, nil
	})
}

const reorderedTablesQuery = `
	SELECT format('%I.%I', nspname, relname) FROM ` + tenantRelations + ` JOIN pg_attribute ON attrelid = c.oid
	WHERE c.oid IN (SELECT inhrelid FROM pg_inherits) AND relkind = 'r' AND NOT relispartition AND attnum > 0 AND NOT attisdropped
	GROUP BY 1 HAVING min(attnum) FILTER (WHERE attinhcount = 0) < max(attnum) FILTER (WHERE attinhcount > 0)`

// reorderedTables lists the tables that have inherited a column since they got one of their own.
func (s *snapshot) reorderedTables(ctx context.Context) ([]engine.Omission, error) {
	tables, err := queryColumn[string](ctx, s.conn, reorderedTablesQuery)
	var omitted []engine.Omission
	for _, table := range tables {
		omitted = append(omitted, engine.Omission{
			Object: engine.Object{Kind: "column order of", Name: table},
			Reason: "a copy has the inherited columns first, which changes SELECT * and an INSERT without a list of columns.",
		})
	}
	return omitted, err
}

// runDump runs pg_dump as the login itself, for the reason that snapshot.lock gives.
func (e *Engine) runDump(ctx context.Context, from engine.Access, s *snapshot, notes dumpNotes, w io.Writer) error {
	dump := tool.Command{
		Name: "pg_dump",
		Args: []string{
			"--no-owner", "--no-privileges", "--no-tablespaces", "--no-publications", "--no-subscriptions",
			"--encoding=UTF8", "--lock-wait-timeout=5min", "--role=" + from.User, "--snapshot=" + s.id,
		},
		Env: []string{"PGOPTIONS=" + sessionDefaults(s.conn.Config().RuntimeParams).options(), "PGAPPNAME=" + s.watch.application},
	}
	return e.readAs(ctx, from, dump, func(r io.Reader) error {
		return copyDump(w, bufio.NewReader(r), s.watch, notes)
	})
}

// copyDump passes pg_dump's output on, with the notes after its title, and what it lacks at its end.
func copyDump(w io.Writer, output *bufio.Reader, watch *lockWatch, notes dumpNotes) error {
	var title string
	for range titleLines {
		line, err := output.ReadString('\n')
		if err != nil {
			return err
		}
		title += line
	}
	if !watch.mayWrite() {
		return errOvertaken
	}
	opening, err := notes.opening()
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, title+opening); err != nil {
		return err
	}
	if err := copyPreamble(w, output, notes); err != nil {
		return err
	}
	// Hiding the reader's WriteTo makes the copy use a larger buffer than the reader's.
	if _, err := io.Copy(w, struct{ io.Reader }{output}); err != nil {
		return err
	}
	_, err = io.WriteString(w, notes.closing())
	return err
}

// copyPreamble passes on the settings that every dump opens with, up to the search path, and mends that.
func copyPreamble(w io.Writer, output *bufio.Reader, notes dumpNotes) error {
	for {
		line, err := output.ReadString('\n')
		if errors.Is(err, io.EOF) {
			return errors.New("pg_dump did not set the search path")
		}
		if err != nil {
			return err
		}
		if line == emptySearchPath+";\n" {
			_, err := io.WriteString(w, line+notes.searchPath())
			return err
		}
		if _, err := io.WriteString(w, line); err != nil {
			return err
		}
	}
}
