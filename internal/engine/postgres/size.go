package postgres

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
)

const (
	// sizeBatch bounds the work that is repeated when a database is dropped mid-sweep.
	sizeBatch = 50
	// firstUseBytes covers the catalog cache file that a database gains at its first connection.
	firstUseBytes = 192 << 10
)

// Sizes implements engine.Engine.
func (e *Engine) Sizes(ctx context.Context, databases []string) (map[string]int64, error) {
	sizes, err := askAsAdmin(ctx, e, func(conn *pgx.Conn) (map[string]int64, error) { return measureAll(ctx, conn, databases) })
	return sizes, e.failure("measure PostgreSQL databases", err)
}

func measureAll(ctx context.Context, conn *pgx.Conn, databases []string) (map[string]int64, error) {
	var template int64
	if err := conn.QueryRow(ctx, `SELECT pg_database_size('template0')`).Scan(&template); err != nil {
		return nil, err
	}
	sizes := make(map[string]int64, len(databases))
	for batch := range slices.Chunk(databases, sizeBatch) {
		measured, err := measure(ctx, conn, batch)
		if err != nil {
			return nil, err
		}
		for _, m := range measured {
			if m.Bytes != nil {
				sizes[m.Database] = max(0, *m.Bytes-template-firstUseBytes)
			}
		}
	}
	return sizes, nil
}

type measurement struct {
	Database string
	Bytes    *int64 // Nil once the database is gone.
}

// measure starts again when a database is dropped under it, which fails the whole statement.
func measure(ctx context.Context, conn *pgx.Conn, databases []string) ([]measurement, error) {
	for attempt := 1; ; attempt++ {
		rows, _ := conn.Query(ctx, `
			SELECT datname, CASE WHEN has_database_privilege(oid, 'CONNECT') THEN pg_database_size(oid) END
			FROM pg_database WHERE datname = ANY($1) AND `+notHalfDropped, databases)
		measured, err := pgx.CollectRows(rows, pgx.RowToStructByPos[measurement])
		if attempt == maxAttempts || !hasCode(err, undefinedDatabase, undefinedObject, undefinedFile) {
			return measured, err
		}
	}
}
