package postgres

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	footer = "-- PostgreSQL database dump complete"
	// emptySearchPath breaks an index or a materialized view on a function that leaves its names unqualified.
	emptySearchPath = "SELECT pg_catalog.set_config('search_path', '', false)"
)

var (
	// undefinedCodes say that there is no such table, object, function, column or schema.
	undefinedCodes = []string{"42P01", "42704", "42883", "42703", "3F000"}
	copyLine       = regexp.MustCompile(`^COPY .*, line (\d+)`)
	// foreignSettings are about the server that a dump came from, or are newer than this one.
	foreignSettings = []string{"role", "session_authorization", "authorization", "transaction_timeout", "default_tablespace", "default_with_oids", "session_replication_role"}
)

// loader runs a script's statements in one transaction.
type loader struct {
	conn       *pgconn.PgConn
	script     *sqltext.Script
	transcoded bool
	database   sqltext.OneDatabase
	// incomplete is set from pg_dump's header to its footer, and created from the first CREATE on.
	incomplete, created bool
}

func (l *loader) next(ctx context.Context) error {
	piece, err := l.script.Next()
	if errors.Is(err, io.EOF) && l.incomplete {
		return engine.BadLine(l.script.Line, "the dump ends without the line %q. It may be cut short.", footer)
	} else if err != nil {
		return err
	}
	if piece.Text == emptySearchPath {
		piece.Text = "SET search_path = " + defaultSchema
	}
	if piece.Aside {
		return l.aside(ctx, piece.Text)
	}
	s := sqltext.Head(piece.Text, sqltext.Postgres, 1)
	if !s.At(0).Is("insert") {
		s = sqltext.Head(piece.Text, sqltext.Postgres, sqltext.MaxTokens)
	}
	switch verb := s.At(0); {
	case len(s.Tokens) == 0 && !strings.ContainsAny(piece.Text, `'"$`), l.skips(s):
		return nil
	case verb.Is("rollback", "abort") && !s.Has("to"), verb.Is("prepare") && s.At(1).Is("transaction"):
		return engine.BadLine(l.script.Line, "an import is one transaction, which a dump cannot end.")
	case verb.Is("copy") && s.Has("from", "stdin"):
		l.database.Use()
		data := &copyData{script: l.script}
		_, err := l.conn.CopyFrom(ctx, data, piece.Text)
		return cmp.Or(data.failure, l.blame("", err))
	case verb.Is("create", "insert"):
		l.database.Use()
		l.created = true
	case !l.created && (verb.Is("drop") || verb.Is("alter") && s.Has("drop")):
		return l.clean(ctx, piece.Text)
	}
	// The extended protocol takes one statement, so none can hide behind another.
	text := localised(s)
	_, err = l.conn.ExecParams(ctx, text, nil, nil, nil, nil).Close()
	return l.blame(text, err)
}

// clean runs one of the drops that pg_dump --clean starts with, whose object may not be here.
func (l *loader) clean(ctx context.Context, drop string) error {
	if err := l.conn.Exec(ctx, "SAVEPOINT clean").Close(); err != nil {
		return err
	}
	end := "RELEASE clean"
	_, err := l.conn.ExecParams(ctx, drop, nil, nil, nil, nil).Close()
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok && slices.Contains(undefinedCodes, refused.Code) {
		end = "ROLLBACK TO clean; " + end
	} else if err != nil {
		return l.blame(drop, err)
	}
	return l.conn.Exec(ctx, end).Close()
}

func (l *loader) aside(ctx context.Context, line string) error {
	l.incomplete = (l.incomplete || strings.HasPrefix(line, "-- Dumped by pg_dump")) && line != footer
	words := strings.Fields(line)
	switch words[0] {
	case `\connect`, `\c`:
		return l.database.Switch(l.script.Line, strings.Join(words[1:], " "))
	case `\encoding`:
		return l.blame("", l.conn.Exec(ctx, "SET client_encoding = "+literal(words[len(words)-1])).Close())
	case `\restrict`, `\unrestrict`, `\set`, `\echo`, `\timing`:
		return nil
	}
	if line[0] == '\\' {
		return engine.BadLine(l.script.Line, "%.40s is a command of psql, which an import does not run.", words[0])
	}
	return nil
}

// skips reports whether a statement is about owners, rights or the database as a whole.
func (l *loader) skips(s sqltext.Statement) bool {
	verb, object := s.At(0), s.At(1)
	switch {
	case verb.Is("set", "reset"):
		if object.Is("session", "local") {
			object = s.At(2)
		}
		return slices.Contains(foreignSettings, object.Value) || l.transcoded && object.Is("client_encoding", "names")
	case verb.Is("alter") && (object.Is("default") || s.At(len(s.Tokens)-3).Is("owner") && s.At(len(s.Tokens)-2).Is("to") && !s.Has(",", "owner", "to") && !s.Has("rename")):
		return true
	case object.Is("extension") && s.Has("pg_stat_statements"): // It holds no data, and only a superuser can add it.
		return true
	case verb.Is("create", "alter", "drop"):
		return object.Is("database", "role", "user", "group", "tablespace") && !s.At(2).Is("mapping")
	case verb.Is("comment"):
		return s.At(2).Is("database", "extension", "role")
	}
	return verb.Is("grant", "revoke", "begin", "start", "commit", "end", "vacuum")
}

// localised takes other people's roles out of a statement.
func localised(s sqltext.Statement) string {
	return s.Rewrite(func(i int) (int, string) {
		_, _, isTenant := engine.ParseName(s.At(i).Value)
		switch {
		case !s.At(0).Is("create"):
		case s.At(1).Is("schema") && i == 2 && s.At(i).Value == defaultSchema:
			return 1, "IF NOT EXISTS " + defaultSchema
		case s.At(1).Is("schema") && i > 2 && s.At(i).Is("authorization"):
			return 2, ""
		case s.At(1).Is("policy") && s.At(i-1).Is("to", ",") && s.At(i).Kind == sqltext.Word && isTenant:
			return 1, "CURRENT_USER"
		}
		return 0, ""
	})
}

// blame names the line that the server objects to.
func (l *loader) blame(statement string, err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	line := l.script.Line
	if row := copyLine.FindStringSubmatch(refused.Where); row != nil {
		n, _ := strconv.Atoi(row[1])
		line += n
	} else if runes := []rune(statement); refused.Position > 0 && int(refused.Position) <= len(runes) {
		line += strings.Count(string(runes[:refused.Position]), "\n")
	}
	return engine.BadLine(line, "%s", strings.TrimSpace(refused.Message+". "+refused.Detail))
}

// copyData reads the rows that follow a COPY, up to the line that ends them.
type copyData struct {
	script  *sqltext.Script
	pending []byte
	ended   bool
	failure error
}

func (c *copyData) Read(p []byte) (n int, err error) {
	for n < len(p) && !c.ended {
		if len(c.pending) == 0 {
			if c.pending, err = c.script.RawLine(); errors.Is(err, io.EOF) {
				err = engine.BadLine(c.script.Line, `the rows of this COPY do not end with \. The dump may be cut short.`)
			}
			if c.failure = err; err != nil {
				return 0, err
			}
			if c.ended = len(c.pending) <= 4 && string(bytes.TrimSpace(c.pending)) == `\.`; c.ended {
				break
			}
		}
		copied := copy(p[n:], c.pending)
		n, c.pending = n+copied, c.pending[copied:]
	}
	if n == 0 {
		return 0, io.EOF
	}
	return n, nil
}
