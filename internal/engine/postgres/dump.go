package postgres

import (
	"context"
	"io"
	"maps"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

// Dump implements engine.Transfer. A guest dumps as itself, and not as the tenant, since it may be
// exempt from forced row-level security.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	return engine.Dumped{}, e.dump(ctx, from, w)
}

func (e *Engine) dump(ctx context.Context, from engine.Access, w io.Writer) error {
	address := engine.Postgres.As(e.admin, from.Database, from.User, "")
	maps.DeleteFunc(address.Query, func(name string, _ []string) bool { return !passesToLibpq(name) })
	dump := tool.Command{
		Name: "pg_dump",
		Args: []string{
			"--no-owner", "--no-privileges", "--no-tablespaces", "--no-publications", "--no-subscriptions",
			"--no-password", "--encoding=UTF8", "--lock-wait-timeout=5min",
			"--role=" + from.User, "--dbname=" + address.Encode(),
		},
		Env: []string{"PGPASSWORD=" + from.Password},
	}
	return dump.Read(ctx, func(r io.Reader) error {
		_, err := io.Copy(w, r)
		return err
	})
}

// passesToLibpq reports whether a parameter of the admin's URL goes on to pg_dump. Those that only
// pgx knows would stop it, and a password must not stand among its arguments.
func passesToLibpq(name string) bool {
	switch name {
	case "host", "port", "target_session_attrs":
		return true
	case "sslpassword":
		return false
	}
	return strings.HasPrefix(name, "ssl")
}
