package ferret

import "context"

// CancelWrites cancels the statement, if any, with which a database's child is changing documents or
// building an index. It spares changes to FerretDB's list of collections, which must keep up with the tables.
func (p *Pool) CancelWrites(ctx context.Context, database string) error {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	_, err := p.storage.pool.Exec(ctx, `
		SELECT pg_cancel_backend(pid) FROM pg_stat_activity
		WHERE usename = $1 AND state = 'active' AND strpos(query, $2) = 0
			AND query ~ '^\s*(INSERT|UPDATE|DELETE|VACUUM|CREATE (UNIQUE )?INDEX) '`, prefix+database, metadataTable)
	return err
}
