package postgres

import (
	"context"
	"fmt"
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

const (
	generatedColumnKind = "generated column"
	// stagingTable holds a table's rows while its generated columns are tried on them.
	stagingTable = "pg_temp.cubby_rows"
)

// changeableGeneratedQuery lists the generated columns whose expression may fail on rows that it once took.
const changeableGeneratedQuery = `
	SELECT nspname, relname, attname
	FROM ` + tenantRelations + ` JOIN pg_attribute ON attrelid = c.oid AND attgenerated = 's'
	     JOIN pg_attrdef ON adrelid = c.oid AND adnum = attnum, LATERAL (SELECT adbin::text) AS parsed (tree)
	WHERE ` + mayChangeItsAnswer + ` ORDER BY c.oid, attnum`

// definersQuery gives the tables from which table $1 has column $2, and itself, the topmost first.
const definersQuery = `
	WITH RECURSIVE line (oid) AS (
		SELECT $1::text::regclass::oid UNION SELECT inhparent FROM pg_inherits JOIN line ON inhrelid = oid
	)
	SELECT attrelid::regclass FROM pg_attribute WHERE attrelid IN (TABLE line) AND attname = $2 AND attinhcount = 0`

func (l *loader) findGenerated(ctx context.Context) error {
	rows, err := l.ask(ctx, changeableGeneratedQuery)
	l.generated = map[objectName][]string{}
	for _, row := range rows {
		table := objectName{Schema: row[0], Name: row[1]}
		l.generated[table] = append(l.generated[table], row[2])
	}
	return err
}

// copyWithGenerated loads rows by way of a staging table, since a COPY that fails cannot be read again.
// afterName is the index of the token after the table's name.
func (l *loader) copyWithGenerated(ctx context.Context, s sqltext.Statement, table objectName, afterName int) error {
	var columns, listed string
	if s.At(afterName).Is("(") {
		columns = s.Source(s.At(afterName+1), s.At(len(s.Tokens)-len([]string{")", "from", "stdin"})-1))
		listed = "(" + columns + ")"
	}
	stage := fmt.Sprintf("CREATE TABLE %s AS SELECT %s FROM ONLY %s WITH NO DATA", stagingTable, columns, table.qualified())
	if err := l.exec(ctx, stage); err != nil {
		return err
	}
	if err := l.copyRows(ctx, "COPY "+stagingTable+" FROM stdin"); err != nil {
		return err
	}
	insert := fmt.Sprintf("INSERT INTO %s %s OVERRIDING SYSTEM VALUE TABLE %s", table.qualified(), listed, stagingTable)
	refused, err := l.build(ctx, insert)
	if refused != nil {
		err = l.insertWithoutGenerated(ctx, table, insert, refused.Message)
	}
	if err != nil {
		return err
	}
	return l.exec(ctx, "DROP TABLE "+stagingTable)
}

// insertWithoutGenerated makes plain, empty columns of generated ones: of one if that is enough, or else of all.
func (l *loader) insertWithoutGenerated(ctx context.Context, table objectName, insert, reason string) error {
	var all []string
	for _, column := range l.generated[table] {
		plain, err := l.makePlain(ctx, table, column)
		if err != nil {
			return err
		}
		refused, err := l.build(ctx, append(plain, insert)...)
		if err != nil {
			return err
		}
		if refused == nil {
			return l.omitLostGenerated(ctx, reason)
		}
		all = append(all, plain...)
	}
	if err := l.exec(ctx, append(all, insert)...); err != nil {
		return err
	}
	return l.omitLostGenerated(ctx, reason)
}

// makePlain gives the statements that take a column's expression away. An inherited one goes from its whole family.
func (l *loader) makePlain(ctx context.Context, table objectName, column string) ([]string, error) {
	definers, err := l.ask(ctx, definersQuery, table.qualified(), column)
	var statements []string
	for _, definer := range definers {
		alter := "ALTER TABLE " + definer[0] + " ALTER COLUMN " + identifier(column)
		statements = append(statements, alter+" DROP EXPRESSION", alter+" DROP NOT NULL")
	}
	return statements, err
}

func (l *loader) omitLostGenerated(ctx context.Context, reason string) error {
	before := l.generated
	if err := l.findGenerated(ctx); err != nil {
		return err
	}
	for table, columns := range before {
		for _, column := range columns {
			if !slices.Contains(l.generated[table], column) {
				l.omitGenerated(table, column, reason)
			}
		}
	}
	return nil
}

func (l *loader) omitGenerated(table objectName, column, reason string) {
	table.Kind, table.Member = generatedColumnKind, column
	l.omit(table.object(), reason+". It is a plain column, without its values")
}
