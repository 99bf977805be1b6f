package store

import (
	"context"
	"time"
)

// RequestCount is the requests in a subject's current minute.
type RequestCount struct {
	Requests int
	ResetAt  time.Time
}

// CountRequest adds one. A subject's minute starts with its first request.
func (q Queries) CountRequest(ctx context.Context, subject string) (RequestCount, error) {
	return one[RequestCount](ctx, q, "Count", `
		INSERT INTO request_counts AS c (subject, requests, reset_at)
		VALUES ($1, 1, date_trunc('second', now()) + interval '1 minute')
		ON CONFLICT (subject) DO UPDATE SET
			requests = CASE WHEN c.reset_at <= now() THEN 1 ELSE c.requests + 1 END,
			reset_at = CASE WHEN c.reset_at <= now() THEN excluded.reset_at ELSE c.reset_at END
		RETURNING requests, reset_at`, subject)
}

// PruneRequestCounts removes minutes that are over.
func (q Queries) PruneRequestCounts(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM request_counts WHERE reset_at < now()`)
}
