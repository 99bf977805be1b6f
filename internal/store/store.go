// Package store holds all SQL against Cubby's own PostgreSQL, a file for each table.
package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const (
	queryConnections = 16
	lockConnections  = 48
)

// Store is the connection to the store. Its Queries each run in a transaction of their own.
type Store struct {
	Queries
	pool *pgxpool.Pool
	// Locks have a pool of their own, so that a holder never waits on one that waiters drained.
	locks *pgxpool.Pool
	jobs  *river.Client[pgx.Tx]
}

// Open connects to the store.
func Open(ctx context.Context, address dburl.URL) (_ *Store, err error) {
	defer func() { err = secret.Redact(err, address.Password) }()

	config, err := pgxpool.ParseConfig(address.Encode())
	if err != nil {
		return nil, errors.New("the store's URL is not a valid PostgreSQL URL")
	}
	config.ConnConfig.RuntimeParams["application_name"] = "cubby"
	config.ConnConfig.ConnectTimeout = 5 * time.Second
	config.MaxConnIdleTime = time.Minute
	if !address.Query.Has("pool_max_conns") {
		config.MaxConns = queryConnections
	}
	lockConfig := config.Copy()
	lockConfig.MaxConns = lockConnections

	s := &Store{}
	if s.pool, err = pgxpool.NewWithConfig(ctx, config); err != nil {
		return nil, err
	}
	s.db = s.pool
	if s.locks, err = pgxpool.NewWithConfig(ctx, lockConfig); err != nil {
		s.pool.Close()
		return nil, err
	}
	if s.jobs, err = s.JobClient(&river.Config{Logger: slog.New(slog.DiscardHandler)}); err == nil {
		err = s.Ping(ctx)
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("connect to the store: %w", err)
	}
	return s, nil
}

// Ping reports whether the store answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.Ping(ctx) }

// Close waits for running queries, then disconnects.
func (s *Store) Close() {
	s.locks.Close()
	s.pool.Close()
}

// JobClient makes a River client on the store.
func (s *Store) JobClient(config *river.Config) (*river.Client[pgx.Tx], error) {
	return river.NewClient(riverpgxv5.New(s.pool), config)
}

// ReleaseAbandonedJobs frees what a killed process held, without waiting for its leases to end.
// It is only safe when no other Cubby can be using the store.
func (s *Store) ReleaseAbandonedJobs(ctx context.Context) error {
	return s.exec(ctx, `
		WITH resigned AS (DELETE FROM river_leader)
		UPDATE river_job SET state = 'available' WHERE state = 'running'`)
}

// Enqueue adds a job outside any transaction.
func (s *Store) Enqueue(ctx context.Context, args river.JobArgs, opts *river.InsertOpts) error {
	_, err := s.jobs.Insert(ctx, args, opts)
	return err
}

// Tx is a transaction.
type Tx struct {
	Queries
	tx   pgx.Tx
	jobs *river.Client[pgx.Tx]
}

// InTx runs fn in a transaction, and commits unless it fails.
func (s *Store) InTx(ctx context.Context, fn func(tx *Tx) error) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		return fn(&Tx{Queries: Queries{db: tx}, tx: tx, jobs: s.jobs})
	})
}

// Enqueue adds a job that exists only if the transaction commits.
func (t *Tx) Enqueue(ctx context.Context, args river.JobArgs, opts *river.InsertOpts) error {
	_, err := t.jobs.InsertTx(ctx, t.tx, args, opts)
	return err
}

// Ask has whichever Cubby runs the jobs do one, and decodes the output that it records.
func (s *Store) Ask(ctx context.Context, args river.JobArgs, output any) error {
	inserted, err := s.jobs.Insert(ctx, args, &river.InsertOpts{MaxAttempts: 1})
	if err != nil {
		return err
	}
	job := inserted.Job
	for job.FinalizedAt == nil {
		time.Sleep(50 * time.Millisecond)
		if job, err = s.jobs.JobGet(ctx, job.ID); err != nil {
			return err
		}
	}
	if len(job.Errors) > 0 {
		return errors.New(job.Errors[0].Error)
	}
	return json.Unmarshal(job.Output(), output)
}
