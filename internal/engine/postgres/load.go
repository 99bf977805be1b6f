package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

const (
	// customFormat starts what pg_dump -Fc writes.
	customFormat = "PGDMP"
	// maxServerMessageBytes is the longest statement that the server takes.
	maxServerMessageBytes = 1 << 30
)

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	if start, _ := source.Peek(len(customFormat)); string(start) != customFormat {
		return e.loadScript(ctx, into, source)
	}
	convert := tool.Command{
		Name:  "pg_restore",
		Args:  []string{"--no-owner", "--no-privileges", "--no-tablespaces", "--file=-"},
		Input: source.Reader,
	}
	var loaded engine.Loaded
	err := convert.Read(ctx, func(script io.Reader) (err error) {
		source.Reader = bufio.NewReaderSize(dumpfile.Limit(unloggedComplaint{script}, source.MaxBytes), source.Size())
		loaded, err = e.loadScript(ctx, into, source)
		return err
	})
	return loaded, err
}

func (e *Engine) loadScript(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	l := &loader{server: e, source: source, script: sqltext.NewPostgresScript(source.Reader)}
	settings := steadySettings
	if source.Own {
		settings = exactSettings
		l.script.MaxBytes = maxServerMessageBytes
	}
	config, err := e.transferConfig(ctx, into, settings)
	if err != nil {
		return engine.Loaded{}, err
	}
	config.BuildFrontend = boundedFrontend
	config.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) {} // The driver would keep them all.
	l.conn, err = e.openTransfer(ctx, config)
	if err != nil {
		return engine.Loaded{}, err
	}

	err = l.load(ctx)
	interrupted := l.conn.IsClosed()
	hangUp(l.conn)
	if interrupted {
		// A script can catch a cancel, and a busy server does not notice that its client has gone.
		e.endSessions(ctx, `usename = $1 AND pid = $2`, into.User, l.conn.PgConn().PID())
	}
	if err != nil {
		return engine.Loaded{}, err
	}
	return engine.Loaded{Omitted: l.omitted}, nil
}

// load runs the whole script as one transaction.
func (l *loader) load(ctx context.Context) error {
	if err := l.begin(ctx); err != nil {
		return err
	}
	var unlistedBefore int64
	if l.source.Committing != nil {
		var err error
		unlistedBefore, err = l.unlistedBytes(ctx)
		if err != nil {
			return err
		}
	}
	if err := l.runAll(ctx); err != nil {
		return err
	}
	if err := l.finish(ctx); err != nil {
		return l.blame("", err)
	}
	return l.commit(ctx, unlistedBefore)
}

func (l *loader) begin(ctx context.Context) error {
	if err := l.exec(ctx, "BEGIN READ WRITE"); err != nil {
		return err
	}
	rows, err := l.ask(ctx, `SELECT current_user, count(*) FROM pg_sequence`)
	if err != nil {
		return err
	}
	l.tenant = rows[0][0]
	if hasSequences := rows[0][1] != "0"; hasSequences && !l.source.Own {
		l.sequences = newSequenceGuard()
	}
	return l.loadLibraries(ctx)
}

// finish does all that can still fail for the script's sake, so that the commit has nothing left to run.
func (l *loader) finish(ctx context.Context) error {
	if err := l.exec(ctx, "SET CONSTRAINTS ALL IMMEDIATE", "CLOSE ALL"); err != nil {
		return err
	}
	if err := l.insertStaged(ctx); err != nil {
		return err
	}
	if err := l.restoreChecks(ctx); err != nil {
		return err
	}
	return l.applyRoleSettings(ctx)
}

// unloggedComplaint keeps what pg_restore says as it fails out of the log, since it may quote the upload.
type unloggedComplaint struct{ output io.Reader }

func (u unloggedComplaint) Read(p []byte) (int, error) {
	n, err := u.output.Read(p)
	if complaint, ok := errors.AsType[*fault.Error](err); ok {
		return n, complaint.LoggedAs("pg_restore could not read the uploaded dump")
	}
	return n, err
}
