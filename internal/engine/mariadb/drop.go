package mariadb

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	maxDropAttempts = 4
	// InnoDB refreshes its lock tables only after 100 ms in which nobody has read them.
	lockWatchInterval = 250 * time.Millisecond
)

var errForeignXA = errors.New("a prepared XA transaction blocks the drop, and the server has others that it " +
	"cannot be told from. Find it with XA RECOVER and end it with XA ROLLBACK")

// Drop implements engine.Engine.
func (e *Engine) Drop(ctx context.Context, t engine.Tenant) error {
	return e.run("drop "+t.Database, func() error {
		if err := t.ValidateNames(); err != nil {
			return err
		}
		guests, err := e.guestsOf(ctx, t)
		if err != nil {
			return err
		}
		// The users go first: a grant outlives the database, and would let them make another.
		for _, user := range append([]string{t.User}, guests...) {
			if err := e.dropUser(ctx, user); err != nil {
				return err
			}
		}
		return e.forceDrop(ctx, t, "DROP DATABASE IF EXISTS "+identifier(t.Database))
	})
}

// forceDrop gets a DROP statement past the tenant's sessions, and the prepared transactions that outlive them.
func (e *Engine) forceDrop(ctx context.Context, t engine.Tenant, statement string) error {
	for attempt := 1; ; attempt++ {
		if err := e.kill(ctx, t.User); err != nil {
			return err
		}
		blockers, err := e.watchedDrop(ctx, t.Database, statement)
		if attempt == maxDropAttempts || !hasNumber(err, lockWaitTimeout) {
			return err
		}
		if err := e.rollBackAbandoned(ctx, blockers); err != nil {
			return err
		}
	}
}

// watchedDrop also reports the InnoDB transactions that held locks in the database meanwhile.
// The server shows those only while something waits for them.
func (e *Engine) watchedDrop(ctx context.Context, database, statement string) (map[uint64]bool, error) {
	done := make(chan error, 1)
	go func() { done <- e.execAll(ctx, statement) }()

	blockers := map[uint64]bool{}
	for {
		select {
		case err := <-done:
			return blockers, err
		case <-time.After(lockWatchInterval):
			// A look that fails finds no blocker, so nothing is rolled back on its account.
			ids, _ := queryColumn[uint64](ctx, e.db,
				`SELECT lock_trx_id FROM information_schema.innodb_locks WHERE INSTR(lock_table, ?) = 1`,
				identifier(database)+".")
			for _, id := range ids {
				blockers[id] = true
			}
		}
	}
}

// rollBackAbandoned ends the prepared XA transactions whose sessions are gone, provided that
// all of them are blockers. The server does not say which XID is which transaction, and a guess
// could undo another tenant's work.
func (e *Engine) rollBackAbandoned(ctx context.Context, blockers map[uint64]bool) error {
	xids, err := preparedXIDs(ctx, e.db)
	if err != nil || len(xids) == 0 {
		return err
	}
	if err := pause(ctx, lockWatchInterval); err != nil {
		return err
	}
	abandoned, err := queryColumn[uint64](ctx, e.db, `
		SELECT trx_id FROM information_schema.innodb_trx WHERE trx_mysql_thread_id = 0 AND trx_rows_modified > 0`)
	if err != nil {
		return err
	}
	blocking := 0
	for _, id := range abandoned {
		if blockers[id] {
			blocking++
		}
	}
	switch {
	case blocking == 0:
		return nil
	case blocking < len(abandoned):
		return errForeignXA
	}
	for _, xid := range xids {
		// One that still has its session is unknown to every other session, and so is safe.
		err := e.execAll(ctx, "XA ROLLBACK "+xid)
		if err != nil && !hasNumber(err, unknownXID, rolledBackXID) {
			return err
		}
	}
	return nil
}

// preparedXIDs spells each XID in hexadecimal, since a tenant chose its bytes.
func preparedXIDs(ctx context.Context, db querier) ([]string, error) {
	var xids []string
	var format, globalLength, branchLength int
	var data []byte
	err := eachRow(ctx, db, "XA RECOVER", []any{&format, &globalLength, &branchLength, &data}, func() {
		xids = append(xids, fmt.Sprintf("X'%x', X'%x', %d", data[:globalLength], data[globalLength:], format))
	})
	return xids, err
}
