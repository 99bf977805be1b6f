package mariadb

import (
	"context"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// typeAt is the place of the type in a column's clause, which starts with the column's name.
const typeAt = 1

// mender puts back into a column's clause what SHOW CREATE TABLE leaves out or misspells.
type mender struct {
	*snapshot
	table  *table
	column column
	clause sqltext.Statement
	edits  replacements
	// hidden lists the stored values that the clause did not show.
	hidden []string
}

// mendClauses gives clauses that make exactly this table, and what the server's own hid. The columns' come first.
func (s *snapshot) mendClauses(ctx context.Context, t *table, clauses []string) (mended, hidden []string, err error) {
	for _, shown := range clauses {
		text, err := s.mendConversions(ctx, t.name, shown)
		if err != nil {
			return nil, nil, err
		}
		t.unalterable = t.unalterable || text != shown
		mended = append(mended, text)
	}
	for i, c := range t.columns {
		m := mender{snapshot: s, table: t, column: c, clause: tokenise(mended[i], ""), edits: replacements{}}
		for _, mend := range []func(context.Context) error{m.mendMembers, m.mendText, m.mendFloat, m.mendReferenceSystem} {
			if err := mend(ctx); err != nil {
				return nil, nil, err
			}
		}
		mended[i] = m.clause.Rewrite(m.edits.at)
		hidden = append(hidden, m.hidden...)
		t.columns[i].expression = generatedBy(m.clause)
	}
	return mended, hidden, nil
}

// respell puts a stored value in place of what the clause shows.
func (m *mender) respell(shown span, value string, spell spelling) {
	m.edits.put(shown, spell.of(value))
	m.hidden = append(m.hidden, value)
}

// mayBeMisspelt reports whether text may differ from what is stored. The server passes it through utf8mb3, which
// has a question mark for whatever it lacks, and which two characters of another set may enter as one.
func mayBeMisspelt(text string) bool { return !isASCII(text) || strings.ContainsAny(text, `?\`) }

// mendMembers reads an ENUM's or a SET's members from a variable of the column's type.
func (m *mender) mendMembers(ctx context.Context) error {
	if !m.column.hasMembers() || !mayBeMisspelt(m.column.fullType) {
		return nil
	}
	shown := memberSpans(m.clause)
	value := "i"
	if m.column.dataType == "set" {
		value = "1 << (i - 1)"
	}
	const program = "BEGIN NOT ATOMIC DECLARE x TYPE OF %s.%s; FOR i IN 1..%d DO SET x = %s; SELECT x; END FOR; END"
	members, err := m.eachResult(ctx, fmt.Sprintf(program, identifier(m.table.name), identifier(m.column.name), len(shown), value))
	if err != nil {
		return err
	}
	for i, member := range members {
		m.respell(shown[i], member, textSpelling(m.column.charset))
	}
	return nil
}

// memberSpans finds the members, which stand in brackets after the type.
func memberSpans(clause sqltext.Statement) []span {
	var spans []span
	for before := typeAt + 1; clause.At(before).Is("(", ","); {
		after := find(clause, before+1, ",", ")")
		spans = append(spans, span{first: before + 1, last: after - 1})
		before = after
	}
	return spans
}

// eachResult runs a program whose results have one value each.
func (s *session) eachResult(ctx context.Context, program string) ([]string, error) {
	rows, err := s.conn.QueryContext(ctx, program)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var values []string
	for more := true; more; more = rows.NextResultSet() {
		for rows.Next() {
			var value string
			if err := rows.Scan(&value); err != nil {
				return nil, err
			}
			values = append(values, value)
		}
	}
	return values, rows.Err()
}

// mendReferenceSystem adds a spatial column's SRID.
func (m *mender) mendReferenceSystem(ctx context.Context) error {
	if !m.column.isSpatial() {
		return nil
	}
	query := `SELECT srid FROM information_schema.geometry_columns WHERE g_table_schema = DATABASE() AND srid <> 0
		AND BINARY g_table_name = ` + quote(m.table.name) + " AND BINARY g_geometry_column = " + quote(m.column.name)
	ids, err := queryColumn[string](ctx, m.conn, query)
	if err != nil || len(ids) == 0 || m.clause.Has("ref_system_id") {
		return err
	}
	m.edits.put(span{first: typeAt, last: typeAt}, m.column.dataType+" REF_SYSTEM_ID="+ids[0])
	m.hidden = append(m.hidden, m.column.name, ids[0])
	return nil
}

// generatedBy gives the expression in a column's GENERATED ALWAYS AS (…), or "".
func generatedBy(clause sqltext.Statement) string {
	as := find(clause, typeAt, "as")
	if as < 0 || !clause.At(as+1).Is("(") {
		return ""
	}
	return clause.Source(clause.At(as+1), clause.At(find(clause, as+2, ")")))
}
