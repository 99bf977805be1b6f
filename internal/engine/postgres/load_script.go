package postgres

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// header and footer are comments that pg_dump writes near the start and at the end of a script.
	header = "-- Dumped by pg_dump"
	footer = "-- PostgreSQL database dump complete"
	// emptySearchPath breaks an index or a materialized view on a function that leaves its names unqualified.
	emptySearchPath = "SELECT pg_catalog.set_config('search_path', '', false)"
)

// loader runs a script's statements in one transaction.
type loader struct {
	server *Engine
	conn   *pgx.Conn
	// tenant is the role that the login acts as.
	tenant string
	source engine.Source
	script *sqltext.Script

	database sqltext.OneDatabase
	// notes is set once a dump has shown that Cubby wrote it.
	notes *dumpNotes
	// awaitsFooter is set from pg_dump's header to its footer.
	awaitsFooter bool
	// skipsNext is set when the next statement is for other tools.
	skipsNext bool
	// created is set from the first CREATE or INSERT on.
	created bool
	// returnSRIDs is the statement that removes the rows that lendSRIDs has added, while there are any.
	returnSRIDs string
	// sridsSchema holds the table that has those rows.
	sridsSchema string

	// sequences is nil if a failure could leave no sequence changed.
	sequences *sequenceGuard
	rebuild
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
	if err := ctx.Err(); err != nil {
		return err
	}
	if piece.Aside {
		return l.aside(ctx, piece.Text)
	}
	if l.skipsNext {
		l.skipsNext = false
		return nil
	}
	if piece.Text == emptySearchPath {
		return l.blame("", l.adoptRoleSettings(ctx))
	}
	s := parse(piece.Text)
	switch {
	case endsTransaction(s):
		return engine.BadLine(l.script.Line, "an import is one transaction, which a dump cannot end.")
	case isOnlyComments(s), isSkipped(s, l.source):
		return nil
	}
	if err := l.takeBackSRIDs(ctx, s); err != nil {
		return l.blame("", err)
	}
	if err := l.runStatement(ctx, s); err != nil {
		return err
	}
	return l.blame("", l.settleExtension(ctx, s))
}

func (l *loader) runStatement(ctx context.Context, s sqltext.Statement) error {
	if l.source.Own {
		return l.blameMissingExtension(l.blame(s.Text, l.runOwn(ctx, s)))
	}
	return l.runImported(ctx, s)
}

func (l *loader) runImported(ctx context.Context, s sqltext.Statement) error {
	if err := l.guardSequences(ctx, s); err != nil {
		return l.blame("", err)
	}
	handled, err := l.standsInFor(ctx, s)
	if err != nil || handled {
		return l.blame("", err)
	}
	switch {
	case copiesRows(s):
		l.database.Use()
		return l.blame("", l.copyRows(ctx, s.Text))
	case !l.created && drops(s):
		return l.blame(s.Text, l.clean(ctx, s.Text))
	case s.At(0).Is("create", "insert"):
		l.database.Use()
		l.created = true
	}
	text := localise(s, namesATenant)
	return l.blame(text, l.exec(ctx, text))
}

// clean runs one of the drops that pg_dump --clean starts with, whose object may not be here.
func (l *loader) clean(ctx context.Context, drop string) error {
	refused, err := l.attempt(ctx, drop)
	if refused == nil || isUndefined(refused) {
		return err
	}
	return refused
}

// aside heeds a comment or one of psql's commands.
func (l *loader) aside(ctx context.Context, line string) error {
	if encoded, ok := strings.CutPrefix(line, notesComment+"{"); ok {
		l.notes = &dumpNotes{}
		if json.Unmarshal([]byte("{"+encoded), l.notes) != nil {
			return engine.BadLine(l.script.Line, "the list of the role's settings is damaged.")
		}
		// Only the line after the title is sure to be Cubby's. Further down, a dump has the tenant's own text.
		if l.source.Own && l.script.Line <= titleLines+1 {
			l.sourcesExtensions = l.notes.Extensions
		}
	}
	switch {
	case strings.HasPrefix(line, `\`):
		return l.command(ctx, strings.Fields(line))
	case strings.HasPrefix(line, header):
		l.awaitsFooter = true
	case line == footer:
		l.awaitsFooter = false
	case strings.HasPrefix(line, forOtherTools):
		l.skipsNext = true
	}
	return nil
}

func (l *loader) command(ctx context.Context, words []string) error {
	switch words[0] {
	case `\connect`, `\c`:
		return l.database.Switch(l.script.Line, strings.Join(words[1:], " "))
	case `\encoding`:
		return l.blame("", l.exec(ctx, "SET client_encoding = "+literal(words[len(words)-1])))
	case `\restrict`, `\unrestrict`, `\set`, `\echo`, `\timing`:
		return nil
	}
	return engine.BadLine(l.script.Line, "%.40s is a command of psql, which an import does not run.", words[0])
}
