package postgres

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	statementCanceled = "57014"
	// refreshGrace is how long after its time-out a refresh may take to stop.
	refreshGrace = 10 * time.Second
)

// refresh fills a materialized view, or leaves it empty. The server keeps the time, so that the transaction survives.
func (l *loader) refresh(ctx context.Context, s sqltext.Statement) error {
	view, _ := qualifiedAt(s, 3)
	view.Kind = engine.RowsOf
	limit := l.source.RefreshLimit
	if limit == 0 {
		return l.buildOrOmit(ctx, view.object(), s.Text)
	}
	if l.source.StatementLimit != 0 {
		limit = min(limit, l.source.StatementLimit)
	}

	timeOut := fmt.Sprintf("SET LOCAL statement_timeout = %d", min((limit+time.Millisecond).Milliseconds(), math.MaxInt32))
	began := time.Now()
	err := l.within(ctx, limit+refreshGrace, func(ctx context.Context) error {
		return l.send(ctx, inSavepoint(timeOut, s.Text, "SET LOCAL statement_timeout = 0"))
	})
	refused, err := l.survive(ctx, err)
	switch {
	case refused == nil:
		return err
	case refused.Code == statementCanceled && time.Since(began) >= limit:
		l.omit(view.object(), fmt.Sprintf("computing the rows took longer than %s", limit))
	case isObjectsTrouble(refused):
		l.omit(view.object(), refused.Message)
	default:
		return refused
	}
	return nil
}
