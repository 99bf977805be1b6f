package postgres

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

const ownSchemas = `(SELECT oid FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)')`

// rowQueries writes a query for each table and sequence. The rows of a hash partition are read through its parent.
const rowQueries = `
	SELECT CASE relkind
		WHEN 'S' THEN format('SELECT concat_ws('' '', %L, last_value, is_called) FROM %s', oid::regclass, oid::regclass)
		ELSE format('SELECT %L || ROW(%s)::text FROM %s %s', oid::regclass,
			(SELECT string_agg(quote_ident(attname), ', ' ORDER BY attname) FROM pg_attribute
			 WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped),
			CASE relkind WHEN 'r' THEN 'ONLY' END, oid::regclass) END
	FROM pg_class c
	WHERE relnamespace IN ` + ownSchemas + ` AND relkind IN ('r', 'p', 'm', 'S') AND relispopulated
	  AND coalesce(pg_get_expr(relpartbound, oid), '') NOT LIKE 'FOR VALUES WITH%'`

// facts are compared to the letter.
var facts = []string{
	`SELECT concat_ws(' ', 'large object', oid, md5(lo_get(oid))) FROM pg_largeobject_metadata`,
	`SELECT concat_ws(' ', 'setting', setdatabase <> 0, unnest(setconfig)) FROM pg_db_role_setting
	 WHERE setrole = current_user::text::regrole`,
	`SELECT concat_ws(' ', 'comment', pg_describe_object(classoid, objoid, objsubid), description) FROM pg_description
	 WHERE objoid >= 16384`,
	`SELECT DISTINCT pg_describe_object(classid, objid, 0) FROM pg_depend
	 WHERE objid >= 16384 AND refclassid = 'pg_namespace'::regclass`,
	`SELECT concat_ws(' ', 'enum', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder)) FROM pg_enum GROUP BY enumtypid`,
	`SELECT concat_ws(' ', schemaname, sequencename, data_type, start_value, min_value, max_value, increment_by, cycle, cache_size)
	 FROM pg_sequences`,
	`SELECT concat_ws(' ', oid::regclass, relkind, relpersistence, relrowsecurity, relispopulated, relreplident,
	                  pg_get_expr(relpartbound, oid), ARRAY(SELECT unnest(reloptions) ORDER BY 1))
	 FROM pg_class WHERE relnamespace IN ` + ownSchemas,
	`SELECT concat_ws(' ', 'cast', castsource::regtype, casttarget::regtype, castcontext) FROM pg_cast WHERE oid >= 16384`,
}

// definitions are SQL that the server has parsed again in a copy.
var definitions = []string{
	`SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull,
	                  attidentity, attgenerated, nullif(split_part(pg_get_expr(adbin, adrelid), '::', 1), 'NULL'))
	 FROM pg_attribute JOIN pg_class c ON c.oid = attrelid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
	 WHERE relnamespace IN ` + ownSchemas + ` AND relkind NOT IN ('i', 'I') AND attnum > 0 AND NOT attisdropped`,
	`SELECT concat_ws(' ', conrelid::regclass, contypid::regtype, conname, pg_get_constraintdef(oid)) FROM pg_constraint
	 WHERE connamespace IN ` + ownSchemas + ` AND conparentid = 0`,
	`SELECT pg_get_indexdef(oid) FROM pg_class WHERE relkind IN ('i', 'I') AND relnamespace IN ` + ownSchemas,
	`SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE oid >= 16384`,
	`SELECT concat_ws(' ', pg_get_triggerdef(oid), tgenabled) FROM pg_trigger WHERE NOT tgisinternal`,
	`SELECT pg_get_functiondef(oid) FROM pg_proc WHERE prokind <> 'a' AND pronamespace IN ` + ownSchemas,
	`SELECT pg_get_statisticsobjdef(oid) FROM pg_statistic_ext`,
	`SELECT concat_ws(' ', tablename, policyname, permissive, array_replace(roles, current_user, 'me'), cmd, qual, with_check)
	 FROM pg_policies`,
}

// respelt is what the server may spell differently then: parentheses, casts, and names that it makes up.
var respelt = regexp.MustCompile(`[()]|::(text|character varying|numeric)(\[\])?| AS (text|bool|int4|"\?column\?")`)

// leadingBreaks start an XML value. The server drops one each time that it writes the value out.
var leadingBreaks = regexp.MustCompile(`[\\"]*\n*<a/>[\\"]*`)

// Read gives a database's contents and definitions as sorted lines, in a way that shares nothing with a fingerprint.
func Read(t testing.TB, login engine.Login) []string {
	t.Helper()
	conn := connect(t, login)
	defer conn.Close(context.Background())
	column := func(queries ...string) []string {
		rows, err := conn.Query(t.Context(), "("+strings.Join(queries, ") UNION ALL (")+")")
		require.NoError(t, err)
		lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
		require.NoError(t, err)
		return lines
	}

	var lines []string
	for _, line := range column(slices.Concat(facts, column(rowQueries))...) {
		lines = append(lines, leadingBreaks.ReplaceAllString(line, "<a/>"))
	}
	for _, definition := range column(definitions...) {
		lines = append(lines, respelt.ReplaceAllString(definition, ""))
	}
	slices.Sort(lines)
	return lines
}
