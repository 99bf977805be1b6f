package mariadb

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// defaultAt gives the place of the column's default in its clause, or 0.
func (m *mender) defaultAt() int { return find(m.clause, typeAt, "default") + 1 }

// mendText reads a default of text or bytes from a temporary copy of the column, since DEFAULT() would need a row.
func (m *mender) mendText(ctx context.Context) error {
	at := m.defaultAt()
	shown := m.clause.At(at)
	// The default of a TEXT or a BLOB is stored as an expression, which is shown truly.
	isExpression := strings.HasSuffix(m.column.dataType, "text") || strings.HasSuffix(m.column.dataType, "blob")
	if isExpression || shown.Kind != sqltext.String || !mayBeMisspelt(shown.Value) {
		return nil
	}
	const program = `BEGIN NOT ATOMIC
		CREATE TEMPORARY TABLE %[1]s SELECT 0 AS %[1]s, %[2]s FROM %[3]s LIMIT 0;
		INSERT INTO %[1]s (%[1]s) VALUES (0);
		SELECT %[2]s FROM %[1]s;
		DROP TEMPORARY TABLE %[1]s;
	END`
	scratch := "cubby_" + rand.Text()
	values, err := m.eachResult(ctx, fmt.Sprintf(program, scratch, identifier(m.column.name), identifier(m.table.name)))
	if err != nil {
		return err
	}
	if len(values) != 1 {
		return fmt.Errorf("a column's default gave %d values", len(values))
	}
	m.respell(span{first: at, last: at}, values[0], textSpelling(m.column.charset))
	return nil
}

// mendFloat reads all the digits of a default. A copy of the column would have only six, so a join supplies the row.
func (m *mender) mendFloat(ctx context.Context) error {
	at := m.defaultAt()
	last, isNumber := endOfNumber(m.clause, at)
	if !m.column.isFloating() || !isNumber {
		return nil
	}
	name := identifier(m.column.name)
	query := fmt.Sprintf("SELECT %s FROM (SELECT t.%s FROM (SELECT 1) one LEFT JOIN %s t ON FALSE LIMIT 1) joined",
		exactFloat("DEFAULT("+name+")"), name, identifier(m.table.name))
	var value string
	if err := m.conn.QueryRowContext(ctx, query).Scan(&value); err != nil {
		return err
	}
	m.respell(span{first: at, last: last}, value, asNumber)
	m.table.floatDefaults += ", ALTER " + name + " SET DEFAULT " + value
	return nil
}

// endOfNumber gives the last token of the number, such as -1.5e-7, that starts at start.
func endOfNumber(s sqltext.Statement, start int) (last int, isNumber bool) {
	last = start
	for s.At(last+1).Start == s.At(last).End {
		last++
	}
	return last, strings.Trim(s.Source(s.At(start), s.At(last)), "0123456789.e+-") == ""
}
