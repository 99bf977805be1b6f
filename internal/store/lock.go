package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/cubbydb/cubby/internal/base/id"
)

const (
	lockRetry     = 10 * time.Millisecond
	unlockTimeout = 2 * time.Second
	// A lock's connection is tried this often, and counts as dead if it takes longer than lockCheckTimeout.
	lockCheckInterval = 250 * time.Millisecond
	lockCheckTimeout  = 15 * time.Second
)

// ErrLockLost is the cause that ends a lock's context when its connection to the store has died.
var ErrLockLost = errors.New("the connection that held a lock in the store was lost")

// Lock is held against every other goroutine and replica. It holds no transaction, so its holder
// may call an engine. It lasts as long as its connection, so a process that dies lets go.
type Lock struct {
	ctx context.Context
	end context.CancelCauseFunc
	// turn guards conn, which is nil once the lock is released.
	turn sync.Mutex
	conn *pgxpool.Conn
}

// WithLock runs fn under a lock, and waits for it if need be. The context that fn gets ends if the lock is lost.
func (s *Store) WithLock(ctx context.Context, name id.ID, fn func(context.Context) error) error {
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

// TryWithLock runs fn only if the lock is free, and reports whether it did.
func (s *Store) TryWithLock(ctx context.Context, name id.ID, fn func(context.Context) error) (bool, error) {
	lock, err := s.TryLock(ctx, name)
	if err != nil || lock == nil {
		return false, err
	}
	defer lock.Release()
	return true, fn(lock.Context())
}

// TryLock takes a lock, or gives nil if another has it. It keeps no connection then, so waiters
// cannot use the pool up.
func (s *Store) TryLock(ctx context.Context, name id.ID) (*Lock, error) {
	conn, err := s.locks.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	lock := &Lock{conn: conn}
	lock.ctx, lock.end = context.WithCancelCause(ctx)
	held, err := lock.TryAdd(name)
	if err != nil || !held {
		lock.Release()
		return nil, err
	}
	go lock.watch()
	return lock, nil
}

// Context ends when the lock is released or lost.
func (l *Lock) Context() context.Context { return l.ctx }

// TryAdd makes the lock cover another name too, if that is free.
func (l *Lock) TryAdd(name id.ID) (bool, error) {
	l.turn.Lock()
	defer l.turn.Unlock()
	// An advisory lock's name has 64 bits.
	key := int64(binary.BigEndian.Uint64(name[:8]) ^ binary.BigEndian.Uint64(name[8:]))
	var held bool
	err := l.conn.QueryRow(l.ctx, `SELECT pg_try_advisory_lock($1)`, key).Scan(&held)
	return held, err
}

// Check asks the store at once whether the lock still holds. It gives the cause that ends Context otherwise.
func (l *Lock) Check() error {
	l.turn.Lock()
	defer l.turn.Unlock()
	if l.ctx.Err() != nil {
		return context.Cause(l.ctx)
	}
	ctx, cancel := context.WithTimeout(l.ctx, lockCheckTimeout)
	defer cancel()
	if err := l.conn.Ping(ctx); err != nil {
		l.end(fmt.Errorf("%w: %w", ErrLockLost, err))
	}
	return context.Cause(l.ctx)
}

func (l *Lock) watch() {
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-time.After(lockCheckInterval):
			_ = l.Check() // It ends the context itself.
		}
	}
}

// Release lets go, even when the context has ended.
func (l *Lock) Release() {
	l.end(nil)
	l.turn.Lock()
	defer l.turn.Unlock()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(l.ctx), unlockTimeout)
	defer cancel()
	if _, err := l.conn.Exec(ctx, `SELECT pg_advisory_unlock_all()`); err != nil {
		_ = l.conn.Conn().Close(ctx) // Closing lets go too.
	}
	l.conn.Release()
	l.conn = nil
}
