package mariadb

import (
	"context"
	"fmt"
	"time"
)

// abandonTime bounds the tidying up after a load that has failed.
const abandonTime = 2 * time.Second

// abandon ends what a failed load would leave on the server. It reports nothing: the load's own failure is what
// matters, and whatever is left gives way to Clear.
func (e *Engine) abandon(ctx context.Context, s *session, id uint64, user string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abandonTime)
	defer cancel()
	if err := s.rollBack(ctx); err != nil {
		_ = e.endSession(ctx, id, user)
	}
}

// rollBack ends the session's transaction, even a prepared one, which would outlive the session.
func (s *session) rollBack(ctx context.Context) error {
	_, err := s.conn.ExecContext(ctx, "ROLLBACK")
	if !hasNumber(err, insideXA) {
		return err
	}
	xids, err := preparedXIDs(ctx, s.conn)
	if err != nil {
		return err
	}
	// While a session is inside an XA transaction, the server refuses it the id of any other.
	for _, xid := range xids {
		_, err := s.conn.ExecContext(ctx, "XA ROLLBACK "+xid)
		if !hasNumber(err, outsideXA) {
			return err
		}
	}
	return nil
}

// endSession ends a session that has been hung up on, since the server would not notice until its statement was done.
func (e *Engine) endSession(ctx context.Context, id uint64, user string) error {
	// After a restart of the server, the id may be somebody else's.
	const query = `SELECT id FROM information_schema.processlist WHERE id = ? AND user = ?`
	for {
		found, err := queryColumn[uint64](ctx, e.db, query, id, user)
		if err != nil || len(found) == 0 {
			return err
		}
		if err := e.execAll(ctx, fmt.Sprint("KILL CONNECTION ", id)); err != nil {
			return err
		}
		if err := pause(ctx, pollInterval); err != nil {
			return err
		}
	}
}
