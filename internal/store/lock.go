package store

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/cubbydb/cubby/internal/base/id"
)

const (
	lockRetry     = 10 * time.Millisecond
	unlockTimeout = 2 * time.Second
)

// WithLock runs fn while no other goroutine or replica holds the same lock. It holds no
// transaction, so fn may call an engine. A process that dies lets go with its connection.
func (s *Store) WithLock(ctx context.Context, name id.ID, fn func() error) error {
	for {
		ran, err := s.TryWithLock(ctx, name, fn)
		if err != nil {
			return err
		}
		if ran {
			return nil
		}
		select {
		case <-time.After(lockRetry):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// TryWithLock runs fn only if the lock is free, and reports whether it did. It keeps no connection
// while another holds the lock, so waiters cannot use the pool up.
func (s *Store) TryWithLock(ctx context.Context, name id.ID, fn func() error) (bool, error) {
	conn, err := s.locks.Acquire(ctx)
	if err != nil {
		return false, err
	}
	defer conn.Release()

	key := lockKey(name)
	var held bool
	if err := conn.QueryRow(ctx, `SELECT pg_try_advisory_lock($1)`, key).Scan(&held); err != nil {
		return false, err
	}
	if !held {
		return false, nil
	}
	defer unlock(ctx, conn, key)
	return true, fn()
}

// lockKey folds an id into the 64 bits that name an advisory lock.
func lockKey(name id.ID) int64 {
	return int64(binary.BigEndian.Uint64(name[:8]) ^ binary.BigEndian.Uint64(name[8:]))
}

// unlock lets go of a lock even when ctx has ended.
func unlock(ctx context.Context, conn *pgxpool.Conn, key int64) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), unlockTimeout)
	defer cancel()
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_unlock($1)`, key); err != nil {
		_ = conn.Conn().Close(ctx) // Closing lets go too.
	}
}
