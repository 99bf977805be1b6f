package postgres

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const lockWatchInterval = 200 * time.Millisecond

// lockWatch looks on as the admin while a database is read. pg_dump's own time-out covers only some
// of its locks, and does not say who holds them.
type lockWatch struct {
	server *Engine
	as     engine.Access
	// application is the application_name of the sessions to watch.
	application string

	// writing is claimed by the dump's first byte, or by a new start, whichever comes first.
	writing sync.Once
	written atomic.Bool
}

// lockWait is a lock that one of the watched sessions is waiting for.
type lockWait struct {
	Relation uint32
	Seconds  float64
	// Blocker is the session in the way, and Holds is false if that is itself waiting for the lock.
	Blocker int32
	Holds   bool
	// Circular is set if the blocker waits for another of the watched sessions, so that nobody can go on.
	Circular bool
}

const lockWaitsQuery = `
	WITH watched AS (SELECT pid, wait_event_type FROM pg_stat_activity WHERE usename = $1 AND application_name = $2)
	SELECT coalesce(l.relation, 0), coalesce(extract(epoch FROM clock_timestamp() - l.waitstart), 0)::float8, blocker,
	       EXISTS (SELECT FROM pg_locks h
	               WHERE h.pid = blocker AND h.relation = l.relation AND h.granted AND h.mode = 'AccessExclusiveLock'),
	       pg_blocking_pids(blocker) && ARRAY(SELECT pid FROM watched)
	FROM pg_locks l, unnest(pg_blocking_pids(l.pid)) AS blocker
	WHERE EXISTS (SELECT FROM watched WHERE wait_event_type = 'Lock') AND NOT l.granted AND l.pid IN (SELECT pid FROM watched)
	ORDER BY 4 DESC`

// start gives a context that ends with *engine.Blocked or errOvertaken as its cause.
func (w *lockWatch) start(ctx context.Context) (watched context.Context, stop func()) {
	watched, cancel := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		for pause(watched, lockWatchInterval) == nil {
			if verdict := w.look(ctx); verdict != nil {
				cancel(verdict)
			}
		}
	})
	return watched, func() {
		cancel(nil)
		running.Wait()
	}
}

// mayWrite is asked before the dump's first byte. It is false if the dump is about to start again.
func (w *lockWatch) mayWrite() bool {
	w.writing.Do(func() { w.written.Store(true) })
	return w.written.Load()
}

// mayRestart is false once any of the dump has been written.
func (w *lockWatch) mayRestart() bool {
	w.writing.Do(func() {})
	return !w.written.Load()
}

// look gives the reason to stop, if there is one. A look that fails is none: the next may succeed.
func (w *lockWatch) look(ctx context.Context) error {
	brief, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	waits, _ := askAsAdmin(brief, w.server, func(conn *pgx.Conn) ([]lockWait, error) {
		return queryRows[lockWait](brief, conn, lockWaitsQuery, w.as.User, w.application)
	})
	for _, wait := range waits {
		if wait.Circular && w.mayRestart() {
			return errOvertaken
		}
		if wait.Seconds >= engine.LockPatience.Seconds() {
			return w.blocked(ctx, wait)
		}
	}
	return nil
}

const relationLabelQuery = `
	SELECT CASE relkind WHEN 'm' THEN 'materialized view ' WHEN 'v' THEN 'view ' WHEN 'S' THEN 'sequence '
	                    WHEN 'i' THEN 'index ' ELSE 'table ' END || oid::regclass::text
	FROM pg_class WHERE oid = $1`

func (w *lockWatch) blocked(ctx context.Context, wait lockWait) *engine.Blocked {
	label := "database"
	// Without the name, the session is still worth telling.
	_ = w.server.inDatabase(ctx, w.as.Database, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, relationLabelQuery, wait.Relation).Scan(&label)
	})
	verb := "is waiting for"
	if wait.Holds {
		verb = "holds"
	}
	return &engine.Blocked{By: fmt.Sprintf("a lock on the %s, which session %d %s", label, wait.Blocker, verb)}
}
