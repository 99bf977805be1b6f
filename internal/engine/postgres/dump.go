package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

// customFormat starts what pg_dump -Fc writes.
const customFormat = "PGDMP"

// LoadsAtomically implements engine.Transfer.
func (e *Engine) LoadsAtomically() bool { return true }

// Dump implements engine.Transfer. A guest dumps as itself, and not as the tenant, since it may be
// exempt from forced row-level security.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) error {
	address := engine.Postgres.As(e.admin, from.Database, from.User, "")
	env := []string{"PGPASSWORD=" + from.Password}
	// pgx's own parameters would stop libpq.
	maps.DeleteFunc(address.Query, func(name string, _ []string) bool {
		return name == "sslpassword" || !strings.HasPrefix(name, "ssl") && !slices.Contains([]string{"host", "port", "target_session_attrs"}, name)
	})
	return tool.Command{Name: "pg_dump", Env: env, Args: []string{
		"--no-owner", "--no-privileges", "--no-tablespaces", "--no-publications", "--no-subscriptions", "--no-password", "--encoding=UTF8",
		"--lock-wait-timeout=5min", "--role=" + from.User, "--dbname=" + address.Encode(),
	}}.Read(ctx, func(r io.Reader) error {
		_, err := io.Copy(w, r)
		return err
	})
}

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) error {
	if start, _ := source.Peek(len(customFormat)); string(start) != customFormat {
		return e.loadScript(ctx, into, source)
	}
	convert := tool.Command{Name: "pg_restore", Args: []string{"--no-owner", "--no-privileges", "--no-tablespaces", "--file=-"}, Input: source.Reader}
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
	defer session{conn: conn}.Close()
	l := loader{conn: conn.PgConn(), script: sqltext.NewPostgresScript(source.Reader), transcoded: source.Transcoded}
	err = execAll(ctx, conn, "BEGIN READ WRITE", "SET LOCAL lock_timeout = '5min'")
	for err == nil {
		err = l.next(ctx)
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if source.Committing != nil {
		if err := source.Committing(); err != nil {
			return err
		}
	}
	return l.blame("", execAll(ctx, conn, "COMMIT"))
}
