package postgres

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/engine"
)

// family is a WITH clause of table $1 and its partitions or heirs. Reading the catalog locks none of them.
const family = `
	WITH RECURSIVE family (member, depth) AS (
		SELECT pg_catalog.to_regclass($1::text)::oid, 0
		UNION
		SELECT inhrelid, depth + 1 FROM pg_catalog.pg_inherits JOIN family ON inhparent = member)`

// These write a statement for each of a family's tables, with $2 at its end.
const (
	emptyEachQuery = family + `
		SELECT pg_catalog.format('TRUNCATE ONLY %s%s', oid::regclass, $2::text) FROM pg_catalog.pg_class
		WHERE oid IN (SELECT member FROM family) AND relkind <> 'p'`
	dropEachQuery = family + `
		SELECT pg_catalog.format('DROP TABLE IF EXISTS %s%s', member::regclass, $2::text) FROM family ORDER BY depth DESC`
)

// These name an object for which the server would refuse to empty or to drop table $1 without CASCADE.
const (
	emptyObstacleQuery = family + `
		SELECT pg_catalog.pg_describe_object(tableoid, oid, 0) FROM pg_catalog.pg_constraint
		WHERE confrelid IN (SELECT member FROM family) ORDER BY oid LIMIT 1`
	// Only a normal dependency stands in the way. The other kinds go along with what they depend on.
	dropObstacleQuery = `
		WITH RECURSIVE dropped (class, object) AS (
			SELECT 'pg_catalog.pg_class'::regclass::oid, pg_catalog.to_regclass($1::text)::oid
			UNION
			SELECT classid, objid FROM pg_catalog.pg_depend JOIN dropped ON (refclassid, refobjid) = (class, object)
			WHERE deptype <> 'n')
		SELECT pg_catalog.pg_describe_object(classid, objid, objsubid)
		FROM pg_catalog.pg_depend JOIN dropped ON (refclassid, refobjid) = (class, object)
		WHERE deptype = 'n' AND NOT EXISTS (SELECT FROM dropped d WHERE (d.class, d.object) = (classid, objid))
		ORDER BY objid LIMIT 1`
)

// onEachPartition is for a table with more partitions than one transaction can lock. It runs the statements of eachQuery
// in batches. No batch can be taken back, so unless forced it first looks for what would make the server refuse a later one.
func (s session) onEachPartition(ctx context.Context, table engine.Table, force bool, obstacleQuery, eachQuery string) error {
	if !force {
		obstacles, err := queryColumn[string](ctx, s.conn, obstacleQuery, qualified(table))
		if err != nil {
			return refusal(err)
		}
		if len(obstacles) > 0 {
			return &engine.Refusal{Message: fmt.Sprintf("%s depends on table %s.", obstacles[0], table.Label()), Code: dependentObjects}
		}
	}
	return refusal(execInBatches(ctx, s.conn, tablesPerBatch, eachQuery, qualified(table), cascade(force)))
}
