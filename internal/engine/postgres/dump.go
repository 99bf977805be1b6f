package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"
	"sync"

	"github.com/cubbydb/cubby/internal/base/fault"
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
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		var dumping sync.WaitGroup
		var dumpErr error
		dumping.Go(func() {
			dumpErr = e.runDump(ctx, from, s, notes, w)
			if dumpErr != nil {
				stop(dumpErr)
			}
		})
		dumped, err := s.describe(ctx, func() error {
			dumping.Wait()
			return dumpErr
		})
		// The side that failed first has stopped the other, and has the reason.
		stop(err)
		dumping.Wait()
		if err != nil {
			return engine.Dumped{}, context.Cause(ctx)
		}
		return dumped, nil
	})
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
		return copyDump(w, bufio.NewReader(unloggedComplaint{r}), s.watch, notes)
	})
}

// copyDump passes pg_dump's output on, with the notes after its title and the role's settings at its end.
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
	// Hiding the reader's WriteTo makes the copy use a larger buffer than the reader's.
	if _, err := io.Copy(w, struct{ io.Reader }{output}); err != nil {
		return err
	}
	_, err = io.WriteString(w, notes.closing())
	return err
}

// unloggedComplaint keeps what a program says as it fails out of the log, since it may quote a row.
type unloggedComplaint struct{ output io.Reader }

func (u unloggedComplaint) Read(p []byte) (int, error) {
	n, err := u.output.Read(p)
	if complaint, ok := errors.AsType[*fault.Error](err); ok {
		return n, complaint.LoggedAs("pg_dump or pg_restore failed, with a message that only the database's owner is shown")
	}
	return n, err
}
