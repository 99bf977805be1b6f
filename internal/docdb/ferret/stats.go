package ferret

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
)

const (
	// usable is a condition on pg_database that leaves out a database that is half made or half dropped.
	usable = "datallowconn AND datconnlimit <> " + droppingLimit
	// metadataTable is FerretDB's list of a database's collections.
	metadataTable = "_ferretdb_database_metadata"
)

// Stats is what a database holds. The space of deleted documents counts until it is compacted.
type Stats struct {
	// Exists is true from the first Dial until Drop, with or without collections.
	Exists                bool
	Collections           int
	DataBytes, IndexBytes int64
}

// Stats measures one database without waking or creating it. An absent one gives the zero Stats.
func (p *Pool) Stats(ctx context.Context, database string) (Stats, error) {
	if err := checkName(database); err != nil {
		return Stats{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	stats, err := p.storage.measureIfPresent(ctx, database)
	if err != nil {
		return Stats{}, fmt.Errorf("measure %s: %w", database, err)
	}
	return stats, nil
}

// Sizes gives the bytes that each database takes on disk beyond an empty one, and wakes none.
func (p *Pool) Sizes(ctx context.Context) (map[string]int64, error) {
	// The size of a database dropped meanwhile is null.
	return p.listWith(ctx, "greatest(pg_database_size(oid) - (SELECT pg_database_size('template0')), 0)")
}

// Unmeasured is Sizes with zero for each size, and takes no longer for large databases.
func (p *Pool) Unmeasured(ctx context.Context) (map[string]int64, error) { return p.listWith(ctx, "0") }

// listWith gives each database with the value of an expression on pg_database.
func (p *Pool) listWith(ctx context.Context, expression string) (map[string]int64, error) {
	query := "SELECT datname, " + expression + " FROM pg_database WHERE starts_with(datname, $1) AND " + usable
	rows, _ := p.storage.pool.Query(ctx, query, prefix) // A failed query reports through its rows.
	sizes := map[string]int64{}
	var name string
	var size int64
	_, err := pgx.ForEachRow(rows, []any{&name, &size}, func() error {
		sizes[strings.TrimPrefix(name, prefix)] = size
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("measure the Mongo databases: %w", err)
	}
	return sizes, nil
}

// CollectionBytes measures a collection that exists. FerretDB's own figure leaves large documents out.
func (p *Pool) CollectionBytes(ctx context.Context, database, collection string) (int64, error) {
	conn, err := p.storage.connectTo(ctx, database)
	if err != nil {
		return 0, err
	}
	defer conn.Close(ctx)
	query := `
		SELECT coalesce(sum(pg_table_size(to_regclass(format('%I.%I', $1::text, _jsonb->>'table')))), 0)::bigint
		FROM ` + pgx.Identifier{database, metadataTable}.Sanitize() + ` WHERE _jsonb->>'_id' = $2`
	var bytes int64
	err = conn.QueryRow(ctx, query, database, collection).Scan(&bytes)
	return bytes, err
}

func (s storage) measureIfPresent(ctx context.Context, database string) (Stats, error) {
	exists, err := s.exists(ctx, database)
	if err != nil {
		return Stats{}, err
	}
	if !exists {
		return Stats{}, nil
	}
	stats, err := s.measure(ctx, database)
	if err != nil {
		// A drop ends this session while the database is still listed. A new session waits for the drop to finish.
		stats, err = s.measure(ctx, database)
	}
	// It may have been dropped since the check.
	if err != nil && !s.isGone(ctx, database) {
		return Stats{}, err
	}
	return stats, nil
}

func (s storage) exists(ctx context.Context, database string) (bool, error) {
	const query = "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1 AND " + usable + ")"
	var exists bool
	err := s.pool.QueryRow(ctx, query, prefix+database).Scan(&exists)
	return exists, err
}

// isGone reports whether the database is known not to exist.
func (s storage) isGone(ctx context.Context, database string) bool {
	exists, err := s.exists(ctx, database)
	return err == nil && !exists
}

func (s storage) measure(ctx context.Context, database string) (Stats, error) {
	conn, err := s.connectTo(ctx, database)
	if err != nil {
		return Stats{}, err
	}
	defer conn.Close(ctx)
	stats := Stats{Exists: true}
	// Every table of the role is a collection, but for FerretDB's list of them.
	err = conn.QueryRow(ctx, `
		SELECT count(*), coalesce(sum(pg_table_size(oid)), 0)::bigint, coalesce(sum(pg_indexes_size(oid)), 0)::bigint
		FROM pg_class
		WHERE relkind = 'r' AND relname <> '`+metadataTable+`'
			AND relowner = (SELECT oid FROM pg_roles WHERE rolname = current_database())`,
	).Scan(&stats.Collections, &stats.DataBytes, &stats.IndexBytes)
	if err != nil {
		return Stats{}, err
	}
	return stats, nil
}

// connectTo opens a superuser's session in the PostgreSQL database behind a Mongo database.
func (s storage) connectTo(ctx context.Context, database string) (*pgx.Conn, error) {
	config := s.pool.Config().ConnConfig
	config.Database = prefix + database
	return pgx.ConnectConfig(ctx, config)
}
