package postgres

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// generatedCall is a generated column's use of one of the tenant's functions, which may fail on rows that it once took.
type generatedCall struct {
	table            objectName
	column, function string
	// allowNull is the statement, if one is needed, that lets the column be empty.
	allowNull string
}

// stagedRows wait in a temporary table, since a COPY that fails cannot be read again.
type stagedRows struct {
	table        objectName
	insert, drop string
}

const generatedCallsQuery = `
	SELECT DISTINCT nspname, relname, attname, proname,
	       CASE WHEN attnotnull THEN format('ALTER TABLE %s ALTER %I DROP NOT NULL',
	                                        coalesce(pg_partition_root(c.oid), c.oid::regclass), attname) END
	FROM ` + tenantRelations + ` JOIN pg_attribute ON attrelid = c.oid AND attgenerated = 's'
	     JOIN pg_attrdef ON adrelid = c.oid AND adnum = attnum,
	     regexp_matches(adbin::text, ':(?:op)?funcid (\d+)', 'g') AS called, pg_proc p
	WHERE p.oid = called[1]::oid AND pg_get_userbyid(proowner) = current_user ORDER BY 1, 2, 3, 4`

// standInsQuery gives, for each function with a name in $1, a statement that makes it return NULL and one that puts it back.
const standInsQuery = `
	SELECT format('CREATE OR REPLACE FUNCTION %s.%I(%s) RETURNS %s LANGUAGE plpgsql IMMUTABLE AS %L',
	              pronamespace::regnamespace, proname, pg_get_function_arguments(oid), pg_get_function_result(oid),
	              CASE WHEN proargmodes && '{o,b}' THEN 'BEGIN RETURN; END' ELSE 'BEGIN RETURN NULL; END' END),
	       pg_get_functiondef(oid)
	FROM pg_proc
	WHERE proname = ANY ($1::name[]) AND prokind = 'f' AND NOT proretset AND pg_get_userbyid(proowner) = current_user
	  AND prolang IN (SELECT oid FROM pg_language WHERE lanname IN ('sql', 'plpgsql'))`

// buildWithStandIns is build while the named functions only return NULL. Afterwards they are as they were.
func (l *loader) buildWithStandIns(ctx context.Context, functions []string, statements ...string) (*pgconn.PgError, error) {
	rows, err := l.ask(ctx, standInsQuery, nameArray(functions))
	if err != nil {
		return nil, err
	}
	var standIns, originals []string
	for _, row := range slices.DeleteFunc(rows, isTooLong) {
		standIns, originals = append(standIns, row[0]), append(originals, row[1])
	}
	return l.build(ctx, slices.Concat(standIns, statements, originals)...)
}

// createTable makes a table even if a function behind a generated column or a partition key is broken, or has
// stopped being immutable. The source has it so, as the server looks at the function only now.
func (l *loader) createTable(ctx context.Context, s sqltext.Statement) error {
	var functions []string
	for i := range s.Tokens {
		if s.At(i-1).Is(".") && s.At(i+1).Is("(") {
			functions = append(functions, nameAt(s, i))
		}
	}
	// The first such name is the table's own.
	if len(functions) <= 1 {
		return l.exec(ctx, s.Text)
	}
	refused, err := l.build(ctx, s.Text)
	if refused == nil {
		return err
	}
	refusedAgain, err := l.buildWithStandIns(ctx, functions, s.Text)
	if refusedAgain != nil {
		return refused
	}
	return err
}

func (l *loader) findGeneratedCalls(ctx context.Context) error {
	rows, err := l.ask(ctx, generatedCallsQuery)
	for _, row := range rows {
		table := objectName{Schema: row[0], Name: row[1]}
		l.generated = append(l.generated, generatedCall{table: table, column: row[2], function: row[3], allowNull: row[4]})
	}
	return err
}

// functionsOf names the functions behind a table's generated columns.
func (l *loader) functionsOf(table objectName) []string {
	var functions []string
	for _, call := range l.generated {
		if call.table == table && !slices.Contains(functions, call.function) {
			functions = append(functions, call.function)
		}
	}
	return functions
}

// stageRows takes the rows of a COPY. afterName is the index of the token after the table's name.
func (l *loader) stageRows(ctx context.Context, s sqltext.Statement, table objectName, afterName int) error {
	var columns, listed string
	if s.At(afterName).Is("(") {
		closing := slices.IndexFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is(")") })
		columns = s.Source(s.At(afterName+1), s.At(closing-1))
		listed = "(" + columns + ")"
	}
	staging := fmt.Sprintf("pg_temp.cubby_rows_%d", len(l.staged))
	l.staged = append(l.staged, stagedRows{
		table:  table,
		insert: fmt.Sprintf("INSERT INTO %s %s OVERRIDING SYSTEM VALUE TABLE %s", table.qualified(), listed, staging),
		drop:   "DROP TABLE " + staging,
	})
	err := l.exec(ctx, fmt.Sprintf("CREATE TABLE %s AS SELECT %s FROM ONLY %s WITH NO DATA", staging, columns, table.qualified()))
	if err != nil {
		return err
	}
	return l.copyRows(ctx, "COPY "+staging+" FROM stdin")
}

// insertStaged runs after the last COPY, since a function may read other tables.
func (l *loader) insertStaged(ctx context.Context) error {
	for _, rows := range l.staged {
		refused, err := l.build(ctx, rows.insert)
		if refused != nil {
			err = l.insertUngenerated(ctx, rows, refused)
		}
		if err != nil {
			return err
		}
		if err := l.exec(ctx, rows.drop); err != nil {
			return err
		}
	}
	l.staged = nil
	return nil
}

// insertUngenerated does without one function if that is enough, or else without all.
func (l *loader) insertUngenerated(ctx context.Context, rows stagedRows, refused *pgconn.PgError) error {
	all := l.functionsOf(rows.table)
	for _, functions := range append(slices.Collect(slices.Chunk(all, 1)), all) {
		var statements []string
		var emptied []generatedCall
		for _, call := range l.generated {
			if !slices.Contains(functions, call.function) || !l.sharesColumn(call, rows.table) {
				continue
			}
			emptied = append(emptied, call)
			if call.allowNull != "" {
				statements = append(statements, call.allowNull)
			}
		}
		refusedAgain, err := l.buildWithStandIns(ctx, functions, append(statements, rows.insert)...)
		if err != nil {
			return err
		}
		if refusedAgain != nil {
			continue
		}
		for _, call := range emptied {
			column := objectName{Kind: "generated column", Schema: call.table.Schema, Name: call.table.Name, Member: call.column}
			l.omit(column.object(), refused.Message+". Its values are computed as if "+call.function+" returned NULL")
		}
		return nil
	}
	return refused
}

// sharesColumn is true for a table's own calls, and for those of the partitions that lose their NOT NULL with it.
func (l *loader) sharesColumn(call generatedCall, table objectName) bool {
	return call.table == table || call.allowNull != "" && slices.ContainsFunc(l.generated, func(own generatedCall) bool {
		return own.table == table && own.allowNull == call.allowNull
	})
}
