package ferret

import (
	"context"
	"time"
)

// writePattern matches the statements that change documents or build an index. It spares changes to
// FerretDB's list of collections, which must keep up with the tables.
const writePattern = `^\s*((INSERT INTO|UPDATE|DELETE FROM) "[^"]+"\."(?!` + metadataTable + `")|VACUUM |CREATE (UNIQUE )?INDEX )`

// CancelWrites cancels the statement, if any, with which a database's child is writing.
func (p *Pool) CancelWrites(ctx context.Context, database string) error {
	return p.cancel(ctx, database, writePattern, time.Time{})
}

// CancelReads cancels the reads that a database's child has begun since the given time, whatever they are for.
func (p *Pool) CancelReads(ctx context.Context, database string, since time.Time) error {
	return p.cancel(ctx, database, `^\s*SELECT `, since)
}

func (p *Pool) cancel(ctx context.Context, database, pattern string, since time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	_, err := p.storage.pool.Exec(ctx, `
		SELECT pg_cancel_backend(pid) FROM pg_stat_activity
		WHERE usename = $1 AND state = 'active' AND query ~ $2 AND query_start >= $3`, prefix+database, pattern, since)
	return err
}
