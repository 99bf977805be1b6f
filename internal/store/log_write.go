package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/id"
)

// LoggedQuery is a statement as it goes into the log. DurationMS is nil while it runs.
type LoggedQuery struct {
	ID, ConnectionID, GrantID id.ID
	ExecutedAt                time.Time
	DurationMS                *float64
	RowsAffected              *int64
	RowsCaptured              int
	Text, Error               string
	// Parameters and Result are as the wire had them, and are decoded when read.
	Parameters, Result []byte
}

// ConnectionChange is what happened on a connection during one segment of a spool.
type ConnectionChange struct {
	ID, GrantID    id.ID
	SourceIP       string
	LastActivityAt time.Time
	DisconnectedAt *time.Time
	Error          string
	// Queries counts every statement, and Charged those that were not refused.
	Queries, Charged int64
	// Bytes is what was transferred, and LogBytes what the log grows by.
	Bytes, LogBytes int64
}

// Segment is a part of a spool, in which a replica keeps its log on disk until the store has it.
type Segment struct {
	ID, Spool   id.ID
	Connections []*ConnectionChange
	// Begun statements are new, and Finished ones began in an earlier segment.
	Begun, Finished []*LoggedQuery
}

// WriteSegment adds a segment to the log, unless it was the last one added from its spool.
func (t *Tx) WriteSegment(ctx context.Context, s Segment) error {
	isNew, err := t.markShipped(ctx, s)
	if err != nil {
		return err
	}
	if !isNew {
		return nil
	}
	if err := t.copyQueries(ctx, s.Begun); err != nil {
		return err
	}
	var batch pgx.Batch
	queueOutcomes(&batch, s.Finished)
	queueConnections(&batch, s)
	queueUsage(&batch, s.Connections)
	return t.tx.SendBatch(ctx, &batch).Close()
}

// markShipped records a segment as its spool's latest. It reports false if it was that already.
func (t *Tx) markShipped(ctx context.Context, s Segment) (bool, error) {
	tag, err := t.tx.Exec(ctx, `
		INSERT INTO spools AS s (id, shipped, seen_at) VALUES ($1, $2, now())
		ON CONFLICT (id) DO UPDATE SET shipped = $2, seen_at = now() WHERE s.shipped IS DISTINCT FROM $2`, s.Spool, s.ID)
	if err != nil {
		return false, err
	}
	return tag.RowsAffected() > 0, nil
}

func (t *Tx) copyQueries(ctx context.Context, begun []*LoggedQuery) error {
	columns := []string{
		"id", "connection_id", "grant_id", "executed_at", "duration_ms", "rows_affected", "rows_captured",
		"sql_text", "error", "parameters", "result",
	}
	rows := pgx.CopyFromSlice(len(begun), func(i int) ([]any, error) {
		q := begun[i]
		return []any{
			q.ID, q.ConnectionID, q.GrantID, q.ExecutedAt, q.DurationMS, q.RowsAffected, q.RowsCaptured,
			q.Text, q.Error, q.Parameters, q.Result,
		}, nil
	})
	_, err := t.tx.CopyFrom(ctx, pgx.Identifier{"queries"}, columns, rows)
	return err
}

func queueOutcomes(batch *pgx.Batch, finished []*LoggedQuery) {
	for _, q := range finished {
		batch.Queue(`
			UPDATE queries SET duration_ms = $2, rows_affected = $3, rows_captured = $4, error = $5, result = $6
			WHERE id = $1`, q.ID, q.DurationMS, q.RowsAffected, q.RowsCaptured, q.Error, q.Result)
	}
}

func queueConnections(batch *pgx.Batch, s Segment) {
	for _, c := range s.Connections {
		batch.Queue(`
			INSERT INTO connections AS c (
				id, grant_id, spool_id, source_ip, connected_at, last_activity_at, disconnected_at,
				queries, bytes_transferred, error
			) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
			ON CONFLICT (id) DO UPDATE SET last_activity_at = $6, disconnected_at = $7, error = $10,
				queries = c.queries + $8, bytes_transferred = c.bytes_transferred + $9`,
			c.ID, c.GrantID, s.Spool, c.SourceIP, c.ID.Time(), c.LastActivityAt, c.DisconnectedAt,
			c.Queries, c.Bytes, c.Error)
	}
}

// queueUsage counts the queries against their grants, and the log's growth against the grants' owners.
func queueUsage(batch *pgx.Batch, changes []*ConnectionChange) {
	grants := make([]id.ID, len(changes))
	charged := make([]int64, len(changes))
	logBytes := make([]int64, len(changes))
	for i, c := range changes {
		grants[i] = c.GrantID
		charged[i] = c.Charged
		logBytes[i] = c.LogBytes
	}
	// Replicas take these rows in one order, so that they cannot deadlock.
	batch.Queue(`SELECT FROM grants WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE`, grants)
	batch.Queue(`
		WITH used AS (
			SELECT id, sum(queries) AS queries, sum(bytes) AS bytes
			FROM unnest($1::uuid[], $2::bigint[], $3::bigint[]) AS u (id, queries, bytes) GROUP BY id
		), counted AS (
			UPDATE grants g SET query_count = query_count + used.queries FROM used WHERE g.id = used.id
			RETURNING owner_id, used.bytes
		)
		INSERT INTO log_usage AS l (owner_id, hour, bytes)
		SELECT owner_id, date_trunc('hour', now()), sum(bytes) FROM counted GROUP BY owner_id ORDER BY owner_id
		ON CONFLICT (owner_id, hour) DO UPDATE SET bytes = l.bytes + excluded.bytes`, grants, charged, logBytes)
}

// TouchSpool records that a spool's replica is alive.
func (q Queries) TouchSpool(ctx context.Context, spool id.ID) error {
	return q.exec(ctx, `UPDATE spools SET seen_at = now() WHERE id = $1`, spool)
}

// CloseAbandonedConnections ends in the log what was open in a spool that has just been recovered,
// or in one whose replica has been silent for five minutes.
func (q Queries) CloseAbandonedConnections(ctx context.Context, recovered id.ID) error {
	return q.exec(ctx, `
		WITH closed AS (
			UPDATE connections SET disconnected_at = last_activity_at, error = 'Cubby stopped unexpectedly.'
			WHERE disconnected_at IS NULL
				AND spool_id IN (SELECT id FROM spools WHERE id = $1 OR seen_at < now() - interval '5 minutes')
			RETURNING id
		)
		UPDATE queries SET error = 'Cubby stopped before it saw the outcome.'
		WHERE connection_id = ANY (ARRAY(SELECT id FROM closed)) AND duration_ms IS NULL`, recovered)
}
