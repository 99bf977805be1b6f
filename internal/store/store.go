// Package store holds all SQL against Cubby's own PostgreSQL, a file for each table.
package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const (
	queryConnections = 16
	lockConnections  = 48
	connectTimeout   = 5 * time.Second
	maxIdleTime      = time.Minute
)

// Store is the connection to the store. Its Queries each run in a transaction of their own.
type Store struct {
	Queries
	pool *pgxpool.Pool
	// Locks have a pool of their own, so that whoever holds one can always get a connection for a query.
	locks *pgxpool.Pool
	jobs  *river.Client[pgx.Tx]
}

// Open connects to the store. Its errors never hold the password.
func Open(ctx context.Context, address dburl.URL) (*Store, error) {
	s, err := open(ctx, address)
	return s, secret.Redact(err, address.Password)
}

func open(ctx context.Context, address dburl.URL) (*Store, error) {
	config, err := poolConfig(address)
	if err != nil {
		return nil, err
	}
	lockConfig := config.Copy()
	lockConfig.MaxConns = lockConnections

	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	locks, err := pgxpool.NewWithConfig(ctx, lockConfig)
	if err != nil {
		pool.Close()
		return nil, err
	}
	s := &Store{Queries: Queries{db: pool}, pool: pool, locks: locks}
	if err := s.connect(ctx); err != nil {
		s.Close()
		return nil, fmt.Errorf("connect to the store: %w", err)
	}
	return s, nil
}

func poolConfig(address dburl.URL) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(address.Encode())
	if err != nil {
		return nil, errors.New("the store's URL is not a valid PostgreSQL URL")
	}
	config.ConnConfig.RuntimeParams["application_name"] = "cubby"
	config.ConnConfig.ConnectTimeout = connectTimeout
	config.MaxConnIdleTime = maxIdleTime
	config.AfterConnect = askForKeepalives
	if !address.Query.Has("pool_max_conns") {
		config.MaxConns = queryConnections
	}
	return config, nil
}

// askForKeepalives has the store notice within half a minute that a replica's machine has gone.
// By default its locks would last for two hours.
func askForKeepalives(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `
		SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4; SET tcp_user_timeout = 30000`)
	return err
}

// connect makes the client that queues jobs, and proves that the store answers.
func (s *Store) connect(ctx context.Context) error {
	jobs, err := s.JobClient(&river.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	s.jobs = jobs
	return s.Ping(ctx)
}

// Ping reports whether the store answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.Ping(ctx) }

// Close waits for running queries, then disconnects.
func (s *Store) Close() {
	s.locks.Close()
	s.pool.Close()
}

// Tx is a transaction.
type Tx struct {
	Queries
	tx   pgx.Tx
	jobs *river.Client[pgx.Tx]
}

// InTx runs fn in a transaction, and commits unless it fails.
func (s *Store) InTx(ctx context.Context, fn func(tx *Tx) error) error {
	return inFencedTx(ctx, s.pool, func(tx pgx.Tx) error {
		return fn(&Tx{Queries: Queries{db: tx}, tx: tx, jobs: s.jobs})
	})
}
