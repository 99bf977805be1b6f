package postgres

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// A geography column, a generated column or a check can need an SRID that the tenant has added to PostGIS's table.
// But pg_dump writes that table's rows among all the others. So a dump's notes hold them too, and a load lends them
// to the table from when PostGIS is there until the dump's own COPY brings them.

const (
	postGIS    = "postgis"
	sridsTable = "spatial_ref_sys"
	// maxLentSRIDs keeps a dump's notes within a few megabytes.
	maxLentSRIDs = 500
)

// sridsTableQuery names PostGIS's table, if there is one, and gives the condition that picks the tenant's rows, and its schema.
const sridsTableQuery = `
	SELECT c.oid::regclass::text, filter, nspname
	FROM pg_extension, unnest(extconfig, extcondition) AS u (relation, filter) JOIN pg_class c ON c.oid = relation
	     JOIN pg_namespace n ON n.oid = relnamespace
	WHERE extname = '` + postGIS + `' AND relname = '` + sridsTable + `'`

// addedSRIDs gives the tenant's rows as a JSON array, or nil if there are none.
func (s *snapshot) addedSRIDs(ctx context.Context) (json.RawMessage, error) {
	tables, err := queryRows[struct{ Name, Filter, Schema string }](ctx, s.conn, sridsTableQuery)
	if err != nil || len(tables) == 0 {
		return nil, err
	}
	const format = "SELECT json_agg(t) FROM (SELECT * FROM %s %s ORDER BY srid LIMIT %d) t"
	var rows []byte
	err = s.conn.QueryRow(ctx, fmt.Sprintf(format, tables[0].Name, tables[0].Filter, maxLentSRIDs)).Scan(&rows)
	return rows, err
}

// lendSRIDs follows each CREATE EXTENSION, and acts after PostGIS's.
func (l *loader) lendSRIDs(ctx context.Context, s sqltext.Statement) error {
	if l.notes == nil || l.notes.SRIDs == nil {
		return nil
	}
	if name, _ := subjectOf(s); name != postGIS {
		return nil
	}
	tables, err := l.ask(ctx, sridsTableQuery)
	if err != nil || len(tables) == 0 {
		return err
	}
	table := tables[0][0]
	rows := fmt.Sprintf("pg_catalog.json_populate_recordset(NULL::%s, %s)", table, literal(string(l.notes.SRIDs)))
	// If the table has one of them already, the COPY is about to say so.
	refused, err := l.attempt(ctx, "INSERT INTO "+table+" SELECT * FROM "+rows)
	if err == nil && refused == nil {
		l.returnSRIDs = "DELETE FROM " + table + " WHERE srid IN (SELECT srid FROM " + rows + ")"
		l.sridsSchema = tables[0][2]
	}
	return err
}

// takeBackSRIDs comes before each statement, and acts before the one that brings the table's rows.
func (l *loader) takeBackSRIDs(ctx context.Context, s sqltext.Statement) error {
	if l.returnSRIDs == "" || !copiesRows(s) {
		return nil
	}
	if table, _ := qualifiedAt(s, 1); table.Schema != l.sridsSchema || table.Name != sridsTable {
		return nil
	}
	statement := l.returnSRIDs
	l.returnSRIDs = ""
	return l.exec(ctx, statement)
}
