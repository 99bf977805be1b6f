package mariadb

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// table is a table's definition, apart from its foreign keys and its triggers.
type table struct {
	name      string
	part      engine.Part
	statement string
	columns   []column
	// sequences are those that its defaults name.
	sequences []string
	// floatDefaults ends an ALTER TABLE, which would otherwise round them to six digits.
	floatDefaults string
	// unalterable is set if the server refuses its own spelling of an expression, and so every ALTER TABLE.
	unalterable bool
}

// createTable is a CREATE TABLE in pieces.
type createTable struct {
	// clauses stand between the brackets, the columns' first, and options after them.
	clauses []string
	options string
}

func (s *snapshot) readTable(ctx context.Context, r relation, columns []column) error {
	shown, err := s.show(ctx, "SHOW CREATE TABLE "+identifier(r.name))
	if err != nil {
		return err
	}
	statement := tokenise(anonymise(shown["Create Table"], "", s.database), "")
	create := splitCreateTable(statement)
	if len(columns) == 0 || len(create.clauses) < len(columns) {
		return fmt.Errorf("a table's definition has %d clauses for %d columns", len(create.clauses), len(columns))
	}
	t := &table{name: r.name, columns: columns, sequences: sequencesIn(statement)}
	clauses := slices.DeleteFunc(slices.Clone(create.clauses), isForeignKey)
	mended, hidden, err := s.mendClauses(ctx, t, clauses)
	if err != nil {
		return err
	}
	mended = append(mended, s.addForeignKeys(t, create.clauses)...)
	t.statement = "CREATE TABLE " + identifier(t.name) + " (\n  " + strings.Join(mended, ",\n  ") + "\n)" + create.options

	// The order of keys depends on the order in which they were added and changed.
	slices.Sort(clauses[len(columns):])
	options, counter := takeAutoIncrement(create.options)
	t.part = engine.Part{
		Object:  object(tableKind, t.name),
		Digest:  engine.Digest(slices.Concat(clauses, hidden, []string{options})...),
		Counter: &engine.Counter{Low: counter, High: counter},
	}
	if r.kind == "SYSTEM VERSIONED" {
		t.addHiddenPeriod()
	}
	s.tables = append(s.tables, t)
	return nil
}

func splitCreateTable(s sqltext.Statement) createTable {
	var create createTable
	for start := find(s, 0, "("); start >= 0; {
		end := find(s, start+1, ",", ")")
		if end < 0 {
			break
		}
		create.clauses = append(create.clauses, strings.TrimSpace(s.Text[s.At(start).End:s.At(end).Start]))
		if s.At(end).Is(")") {
			create.options = s.Text[s.At(end).End:]
			return create
		}
		start = end
	}
	return createTable{}
}

func isForeignKey(text string) bool {
	clause := tokenise(text, "")
	return clause.At(0).Is("constraint") && clause.At(2).Is("foreign")
}

// addForeignKeys makes each an object of its own, so that its table comes back even if it cannot.
// It gives those that must be made with the table all the same.
func (s *snapshot) addForeignKeys(t *table, clauses []string) (within []string) {
	for _, text := range clauses {
		if !isForeignKey(text) {
			continue
		}
		clause := tokenise(text, "")
		name := t.name + "." + nameOf(clause, clause.At(1))
		key := definition{Part: engine.Part{Object: object(foreignKeyKind, name), Digest: engine.Digest(text)}}
		if t.unalterable {
			within = append(within, text)
		} else {
			key.statement = "ALTER TABLE " + identifier(t.name) + " ADD " + text + t.floatDefaults
		}
		s.foreignKeys = append(s.foreignKeys, key)
	}
	return within
}

// takeAutoIncrement parts a table's next number from its other options.
func takeAutoIncrement(options string) (string, *big.Int) {
	s := tokenise(options, "")
	at := find(s, 0, "auto_increment")
	next, ok := new(big.Int).SetString(s.At(at+2).Value, 10)
	if at < 0 || !ok {
		return options, big.NewInt(1)
	}
	return strings.TrimRight(options[:s.At(at).Start], " ") + options[s.At(at+2).End:], next
}

func sequencesIn(s sqltext.Statement) []string {
	var names []string
	for i, token := range s.Tokens {
		if namesSequence(s, i) && token.Kind == sqltext.Name && !s.At(i+1).Is(".") {
			names = append(names, nameOf(s, token))
		}
	}
	return names
}

// addHiddenPeriod adds the two columns that a versioned table has, unlisted, if it declares none.
func (t *table) addHiddenPeriod() {
	if slices.ContainsFunc(t.columns, func(c column) bool { return c.period != "" }) {
		return
	}
	t.columns = append(t.columns,
		column{name: "row_start", dataType: "timestamp", period: rowStart},
		column{name: "row_end", dataType: "timestamp", period: rowEnd})
}

// column finds a column as the server does, in any letter case.
func (t *table) column(name string) (column, bool) {
	i := slices.IndexFunc(t.columns, func(c column) bool { return strings.EqualFold(c.name, name) })
	if i < 0 {
		return column{}, false
	}
	return t.columns[i], true
}
