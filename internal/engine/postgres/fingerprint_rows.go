package postgres

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/engine"
)

// isDumpedRelation is false where an extension brings the relation c. One that tenant $1 has added to an
// extension counts, so that a dump without it fails its proof.
const isDumpedRelation = `
	(pg_get_userbyid(c.relowner) = $1 OR NOT EXISTS (
		SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e'))`

// storedTable is a relation whose rows are hashed.
type storedTable struct {
	OID          uint32
	Schema, Name string
	// Kind is pg_class.relkind.
	Kind      string
	Populated bool
	// Filter picks the rows of an extension's table that are the tenant's, and not the extension's own.
	Filter string
	// HasExpressions is set if an index or a statistics object has any. Planning a query on the table may then fail.
	HasExpressions bool
}

func (t storedTable) name() objectName { return objectName{Schema: t.Schema, Name: t.Name} }

// storedTablesQuery takes a tree of partitions as one table if it hashes an enum: that hash differs in
// each database, so the rows fall into other partitions.
const storedTablesQuery = `
	WITH reshuffled AS (
		SELECT DISTINCT pg_partition_root(partrelid)::oid AS root FROM pg_partitioned_table
		WHERE partstrat = 'h' AND partclass::oid[] && ARRAY(SELECT oid FROM pg_opclass WHERE opcname = 'enum_ops')
	), configured AS (
		SELECT relation, filter FROM pg_extension, unnest(extconfig, extcondition) AS u (relation, filter)
	)
	SELECT c.oid, nspname, relname, relkind::text, relispopulated, coalesce(filter, ''),
	       c.oid IN (SELECT indrelid FROM pg_index WHERE indexprs IS NOT NULL OR indpred IS NOT NULL
	                 UNION SELECT stxrelid FROM pg_statistic_ext WHERE stxexprs IS NOT NULL)
	FROM ` + tenantRelations + ` LEFT JOIN configured ON relation = c.oid
	WHERE CASE WHEN pg_partition_root(c.oid)::oid IN (TABLE reshuffled) THEN c.oid IN (TABLE reshuffled)
	           ELSE relkind IN ('r', 'm') END
	  AND (filter IS NOT NULL OR ` + isDumpedRelation + `)
	ORDER BY c.oid`

// largeObjectsQuery reads each large object a piece at a time, since one may be larger than a value can be.
var largeObjectsQuery = `
	WITH RECURSIVE piece (oid, start, size, hash) AS (
		SELECT oid, -1048576::bigint, 1048576, 0::bigint FROM pg_largeobject_metadata
		UNION ALL
		SELECT oid, start + size, length(data), ` + hashOf("oid, start, data") + `
		FROM (SELECT oid, start, size, lo_get(oid, start + size, size) AS data FROM piece WHERE size = 1048576 OFFSET 0) next
	)
	SELECT count(*) FILTER (WHERE start = 0), sum(hash) FROM piece`

// rowParts hashes the rows on the server. Adding the hashes up ignores their order, and counts duplicates.
func (s *snapshot) rowParts(ctx context.Context) ([]engine.Part, error) {
	tables, err := queryRows[storedTable](ctx, s.conn, storedTablesQuery, s.tenant)
	if err != nil {
		return nil, err
	}
	shapes, err := s.readShapes(ctx, tables)
	if err != nil {
		return nil, err
	}
	var parts []engine.Part
	var batched []storedTable
	queries := []string{largeObjectsQuery}
	for _, table := range tables {
		if !table.HasExpressions {
			batched, queries = append(batched, table), append(queries, table.hashQuery(shapes))
			continue
		}
		answer, err := s.hashAlone(ctx, table, shapes)
		if err != nil {
			return nil, err
		}
		parts = append(parts, table.parts(answer)...)
	}

	answers, err := askEach(ctx, s.conn, queries)
	if err != nil {
		return nil, err
	}
	if answer := answers[0]; answer[0] != "0" {
		parts = append(parts, rowsPart(objectName{Schema: largeObjects.Schema, Name: largeObjects.Name}, answer))
	}
	for i, table := range batched {
		parts = append(parts, table.parts(answers[i+1])...)
	}
	return parts, nil
}

// hashAlone is for a table whose query may fail.
func (s *snapshot) hashAlone(ctx context.Context, table storedTable, shapes shapes) ([]string, error) {
	results, err := s.conn.PgConn().Exec(ctx, strings.Join(inSavepoint(table.hashQuery(shapes)), ";")).ReadAll()
	if err == nil {
		return asText(results[1].Rows[0]), nil
	}
	if refused, ok := errors.AsType[*pgconn.PgError](err); !ok || !isObjectsTrouble(refused) {
		return nil, err
	}
	if err := execAll(ctx, s.conn, undoToSavepoint, endSavepoint); err != nil {
		return nil, err
	}
	return s.hashUnplanned(ctx, table, shapes)
}

// hashQuery gives the count of rows, the sum for the plain columns, and that for any generated ones.
func (t storedTable) hashQuery(shapes shapes) string {
	if !t.Populated {
		return "SELECT 0, 'not populated', NULL"
	}
	plain, generated := shapes.split(t.OID)
	generatedSum := "NULL"
	if len(generated) > 0 {
		generatedSum = shapes.sumOf(generated)
	}
	from := t.name().qualified()
	if t.Kind != "p" {
		from = "ONLY " + from
	}
	return fmt.Sprintf("SELECT count(*), %s, %s FROM (SELECT * FROM %s %s) t", shapes.sumOf(plain), generatedSum, from, t.Filter)
}

// parts keeps generated values apart. No dump holds them, and the function behind them may have changed.
func (t storedTable) parts(answer []string) []engine.Part {
	name := t.name()
	rows := rowsPart(name, answer)
	rows.Derived = t.Kind == "m"
	generatedSum := answer[2]
	if generatedSum == "" {
		return []engine.Part{rows}
	}
	name.Kind = "generated values of"
	return []engine.Part{rows, {Object: name.object(), Digest: engine.Digest(generatedSum), Derived: true}}
}

func rowsPart(name objectName, answer []string) engine.Part {
	name.Kind = engine.RowsOf
	count, _ := strconv.ParseInt(answer[0], 10, 64) // It is the result of count.
	return engine.Part{Object: name.object(), Rows: count, Digest: engine.Digest(answer[1])}
}
