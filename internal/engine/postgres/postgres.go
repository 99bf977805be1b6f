// Package postgres provisions tenants on a PostgreSQL server.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/reserve"
)

const (
	poolSize       = 4
	idleTime       = 5 * time.Minute
	connectTimeout = 10 * time.Second
	pingTimeout    = 2 * time.Second
)

// sessionSettings are the admin's. They travel in the start-up packet, where they outrank a role's and a database's.
var sessionSettings = map[string]string{
	"application_name": "cubby",
	// With a tenant's schema on the path, its functions and operators would run as the admin.
	"search_path":                   "pg_catalog,pg_temp",
	"standard_conforming_strings":   "on",
	"default_transaction_read_only": "off",
	"lock_timeout":                  "1s",
	// The planner overrates queries on the catalog, and compiling one takes far longer than running it.
	"jit": "off",
}

// Engine is one PostgreSQL server, reached as its admin.
type Engine struct {
	pool          *pgxpool.Pool
	reserve       *reserve.Reserve
	adminPassword string
}

var _ engine.Engine = (*Engine)(nil)

// Open prepares to reach the server at admin. It does not connect.
func Open(admin dburl.URL) (*Engine, error) {
	if admin.Scheme != "postgres" && admin.Scheme != "postgresql" {
		return nil, errors.New("a PostgreSQL URL starts with postgres:// or postgresql://")
	}
	if admin.Database == "" {
		admin.Database = "postgres"
	}
	admin.Query = engine.ForAnyMode(admin.Query)
	config, err := pgxpool.ParseConfig(admin.Encode())
	if err != nil {
		return nil, secret.Redact(err, admin.Encode(), admin.Password)
	}
	config.MaxConns = poolSize
	config.MaxConnIdleTime = idleTime
	// Pinging before each use costs a round trip, but no call meets a connection from before a restart.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return true }
	config.PingTimeout = pingTimeout

	conn := config.ConnConfig
	conn.DefaultQueryExecMode = pgx.QueryExecModeExec
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	maps.Copy(conn.RuntimeParams, sessionSettings)

	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		return nil, secret.Redact(err, conn.Password)
	}
	e := &Engine{pool: pool, adminPassword: conn.Password}
	e.reserve = reserve.New(reserve.Server{Sit: e.sit, ShedPool: e.shedPool, LocalSeats: localSeats})
	return e, nil
}

// Close implements engine.Engine.
func (e *Engine) Close() {
	e.reserve.Close()
	e.pool.Close()
}

// asAdmin runs do on a pooled connection to the admin's own database.
func (e *Engine) asAdmin(ctx context.Context, do func(*pgx.Conn) error) error {
	conn, err := e.acquire(ctx)
	if err != nil {
		return err
	}
	defer conn.Release()
	return do(conn.Conn())
}

// askAsAdmin is asAdmin for a function with a result.
func askAsAdmin[T any](ctx context.Context, e *Engine, ask func(*pgx.Conn) (T, error)) (T, error) {
	conn, err := e.acquire(ctx)
	if err != nil {
		var none T
		return none, err
	}
	defer conn.Release()
	return ask(conn.Conn())
}

// inDatabase runs do as the admin inside a tenant's database. It must leave the tenant's tables
// alone, since their triggers would run with the admin's rights.
func (e *Engine) inDatabase(ctx context.Context, database string, do func(*pgx.Conn) error) error {
	config := e.pool.Config().ConnConfig
	config.Database = database
	conn, err := e.connect(ctx, config)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	return do(conn)
}

// failure says what was being done, and keeps passwords out of the text.
func (e *Engine) failure(action string, err error, passwords ...string) error {
	if err == nil {
		return nil
	}
	return secret.Redact(fmt.Errorf("%s: %w", action, err), append(passwords, e.adminPassword)...)
}
