package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

const (
	// customFormat starts what pg_dump -Fc writes.
	customFormat = "PGDMP"
	// header and footer are comments that pg_dump writes near the start and at the end of a script.
	header = "-- Dumped by pg_dump"
	footer = "-- PostgreSQL database dump complete"
	// emptySearchPath breaks an index or a materialized view on a function that leaves its names unqualified.
	emptySearchPath = "SELECT pg_catalog.set_config('search_path', '', false)"
)

// copyRow finds the number of the row in the context of a COPY's error.
var copyRow = regexp.MustCompile(`^COPY .*, line (\d+)`)

// LoadsAtomically implements engine.Transfer.
func (e *Engine) LoadsAtomically() bool { return true }

// Committed implements engine.Transfer.
func (e *Engine) Committed(ctx context.Context, receipt string) (bool, error) {
	var committed bool
	err := e.pool.QueryRow(ctx, `SELECT pg_xact_status($1::text::xid8) = 'committed'`, receipt).Scan(&committed)
	return committed, e.failure("look for a commit", err)
}

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	return engine.Loaded{}, e.load(ctx, into, source)
}

func (e *Engine) load(ctx context.Context, into engine.Access, source engine.Source) error {
	if start, _ := source.Peek(len(customFormat)); string(start) != customFormat {
		return e.loadScript(ctx, into, source)
	}
	convert := tool.Command{
		Name:  "pg_restore",
		Args:  []string{"--no-owner", "--no-privileges", "--no-tablespaces", "--file=-"},
		Input: source.Reader,
	}
	return convert.Read(ctx, func(script io.Reader) error {
		source.Reader = bufio.NewReaderSize(dumpfile.Limit(script, source.MaxBytes), source.Size())
		return e.loadScript(ctx, into, source)
	})
}

func (e *Engine) loadScript(ctx context.Context, into engine.Access, source engine.Source) error {
	conn, err := e.logIn(ctx, into)
	if err != nil {
		return err
	}
	defer hangUp(conn)
	if err := execAll(ctx, conn, "BEGIN READ WRITE", "SET LOCAL lock_timeout = '5min'"); err != nil {
		return err
	}
	l := loader{conn: conn.PgConn(), script: sqltext.NewPostgresScript(source.Reader), transcoded: source.Transcoded}
	if err := l.runAll(ctx); err != nil {
		return err
	}
	if source.Committing != nil {
		var receipt string
		if err := conn.QueryRow(ctx, "SELECT pg_catalog.pg_current_xact_id()::text").Scan(&receipt); err != nil {
			return err
		}
		if err := source.Committing(engine.Commit{Receipt: receipt}); err != nil {
			return err
		}
	}
	return l.blame("", execAll(ctx, conn, "COMMIT"))
}

// loader runs a script's statements in one transaction.
type loader struct {
	conn       *pgconn.PgConn
	script     *sqltext.Script
	transcoded bool
	database   sqltext.OneDatabase
	// awaitsFooter is set from pg_dump's header to its footer.
	awaitsFooter bool
	// created is set from the first CREATE or INSERT on.
	created bool
}

func (l *loader) runAll(ctx context.Context) error {
	for {
		piece, err := l.script.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if err := l.run(ctx, piece); err != nil {
			return err
		}
	}
	if l.awaitsFooter {
		return engine.BadLine(l.script.Line, "the dump ends without the line %q. It may be cut short.", footer)
	}
	return nil
}

func (l *loader) run(ctx context.Context, piece sqltext.Piece) error {
	if piece.Aside {
		return l.aside(ctx, piece.Text)
	}
	if piece.Text == emptySearchPath {
		piece.Text = "SET search_path = " + defaultSchema
	}
	s := parse(piece.Text)
	verb := s.At(0)
	switch {
	case isOnlyComments(s), isSkipped(s, l.transcoded):
		return nil
	case endsTransaction(s):
		return engine.BadLine(l.script.Line, "an import is one transaction, which a dump cannot end.")
	case verb.Is("copy") && s.Has("from", "stdin"):
		l.database.Use()
		return l.copyRows(ctx, s.Text)
	case !l.created && drops(s):
		return l.clean(ctx, s.Text)
	case verb.Is("create", "insert"):
		l.database.Use()
		l.created = true
	}
	text := localise(s)
	return l.blame(text, l.execOne(ctx, text))
}

// execOne uses the extended protocol, which takes one statement, so that none can hide behind another.
func (l *loader) execOne(ctx context.Context, statement string) error {
	_, err := l.conn.ExecParams(ctx, statement, nil, nil, nil, nil).Close()
	return err
}

func (l *loader) copyRows(ctx context.Context, statement string) error {
	data := &copyData{script: l.script}
	_, err := l.conn.CopyFrom(ctx, data, statement)
	// When reading the rows fails, the server's error only echoes that.
	if data.failure != nil {
		return data.failure
	}
	return l.blame("", err)
}

// clean runs one of the drops that pg_dump --clean starts with, whose object may not be here.
func (l *loader) clean(ctx context.Context, drop string) error {
	if err := l.conn.Exec(ctx, "SAVEPOINT clean").Close(); err != nil {
		return err
	}
	err := l.execOne(ctx, drop)
	if hasCode(err, undefinedTable, undefinedObject, undefinedFunction, undefinedColumn, undefinedSchema) {
		return l.conn.Exec(ctx, "ROLLBACK TO clean; RELEASE clean").Close()
	}
	if err != nil {
		return l.blame(drop, err)
	}
	return l.conn.Exec(ctx, "RELEASE clean").Close()
}

// aside heeds a comment or one of psql's commands.
func (l *loader) aside(ctx context.Context, line string) error {
	words := strings.Fields(line)
	switch words[0] {
	case `\connect`, `\c`:
		return l.database.Switch(l.script.Line, strings.Join(words[1:], " "))
	case `\encoding`:
		encoding := words[len(words)-1]
		return l.blame("", l.conn.Exec(ctx, "SET client_encoding = "+literal(encoding)).Close())
	case `\restrict`, `\unrestrict`, `\set`, `\echo`, `\timing`:
		return nil
	}
	switch {
	case strings.HasPrefix(line, `\`):
		return engine.BadLine(l.script.Line, "%.40s is a command of psql, which an import does not run.", words[0])
	case strings.HasPrefix(line, header):
		l.awaitsFooter = true
	case line == footer:
		l.awaitsFooter = false
	}
	return nil
}

// blame turns the server's refusal into an error that names the line of the dump.
func (l *loader) blame(statement string, err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	return engine.BadLine(l.script.Line+linesInto(statement, refused), "%s", explanation(refused))
}

// linesInto is how many lines after the start of a statement the server found fault.
func linesInto(statement string, refused *pgconn.PgError) int {
	if match := copyRow.FindStringSubmatch(refused.Where); match != nil {
		row, _ := strconv.Atoi(match[1])
		return row
	}
	characters := []rune(statement)
	if refused.Position <= 0 || int(refused.Position) > len(characters) {
		return 0
	}
	return strings.Count(string(characters[:refused.Position]), "\n")
}
