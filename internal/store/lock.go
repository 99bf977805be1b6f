package store

import (
	"context"
	"encoding/binary"
	"time"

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
		if ran, err := s.TryWithLock(ctx, name, fn); ran || err != nil {
			return err
		}
		select {
		case <-time.After(lockRetry):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// TryWithLock runs fn only if the lock is free. Nobody waits on a connection, so waiters cannot
// use the pool up.
func (s *Store) TryWithLock(ctx context.Context, name id.ID, fn func() error) (ran bool, err error) {
	key := int64(binary.BigEndian.Uint64(name[:8]) ^ binary.BigEndian.Uint64(name[8:]))
	conn, err := s.locks.Acquire(ctx)
	if err != nil {
		return false, err
	}
	defer conn.Release()

	var held bool
	if err := conn.QueryRow(ctx, `SELECT pg_try_advisory_lock($1)`, key).Scan(&held); err != nil || !held {
		return false, err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), unlockTimeout)
		defer cancel()
		if _, err := conn.Exec(ctx, `SELECT pg_advisory_unlock($1)`, key); err != nil {
			_ = conn.Conn().Close(ctx) // Closing lets go too.
		}
	}()
	return true, fn()
}
