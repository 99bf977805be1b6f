package mariadb

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cubbydb/cubby/internal/engine"
)

// lenient is the session in which the rows are written. It stores what a strict one would refuse.
const lenient = `SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', NAMES utf8mb4,
	foreign_key_checks = 0, check_constraint_checks = 0`

var (
	oddNames = []string{
		"plain", "Mixed Case", "select", "a`b", "it's", `back\slash`, "é中", "a.b",
		"semi;colon", "-- x", "/* x", "new\nline", `"`, "100%", "1e",
	}
	// remarks have no zero byte, at which the server garbles a key's or a database's comment.
	remarks    = []string{`''`, `'it''s é🟢'`, `'a\\b\r\n'`}
	collations = []string{"utf8mb4_bin", "utf8mb4_unicode_520_ci", "utf8mb4_unicode_520_nopad_ci"}
	zones      = []string{"'+00:00'", "'+09:00'", "'-03:30'", "'+05:45'", "'-11:00'", "SYSTEM"}
)

// filler makes one database's objects.
type filler struct {
	*session
	rng      *rand.Rand
	database string
	charsets []string
	// names counts those that it has given out.
	names int
}

// Fill gives a tenant's database random tables, rows and other objects, all of which a backup must be able to prove.
func Fill(t testing.TB, login engine.Login, rng *rand.Rand) {
	t.Helper()
	f := filler{session: connect(t, login), rng: rng, database: login.Database}
	defer f.close()
	f.run(lenient)
	for _, row := range f.query("SELECT character_set_name FROM information_schema.character_sets ORDER BY 1") {
		f.charsets = append(f.charsets, row[0])
	}
	f.alterDatabase()
	for range 1 + rng.IntN(3) {
		f.randomTable()
	}
	features := f.features()
	for _, i := range rng.Perm(len(features))[:len(features)/3] {
		features[i]()
	}
	f.alterDatabase()
}

// name gives an odd name that is new, in quotes.
func (f *filler) name() string {
	f.names++
	return quoteName(fmt.Sprint(pick(f.rng, oddNames...), f.names))
}

func (f *filler) text() string { return pick(f.rng, texts...) }

func (f *filler) alterDatabase() {
	if oneIn(f.rng, 2) {
		f.run("ALTER DATABASE COLLATE %s COMMENT %s", pick(f.rng, collations...), pick(f.rng, remarks...))
	}
}

type column struct {
	name string
	columnType
	nullable bool
}

func (f *filler) randomTable() {
	name := f.name()
	var columns []column
	var clauses, keys []string
	for i := range 2 + f.rng.IntN(10) {
		c := column{name: f.name(), columnType: pickType(f.rng, f.charsets), nullable: !oneIn(f.rng, 3)}
		columns = append(columns, c)
		clauses = append(clauses, f.columnClause(c, i > 0))
		if c.keyed && oneIn(f.rng, 4) {
			keys = append(keys, fmt.Sprintf("%s %s (%s %s) COMMENT %s",
				pick(f.rng, "KEY", "UNIQUE KEY"), f.name(), c.name, pick(f.rng, "", "DESC"), pick(f.rng, remarks...)))
		}
		// The server stores nothing that is computed from a CHAR, whose padding depends on the mode.
		if oneIn(f.rng, 8) && !strings.HasPrefix(c.columnType.name, "CHAR") {
			kept := pick(f.rng, "STORED", "VIRTUAL")
			clauses = append(clauses, fmt.Sprintf("%s TEXT AS (CONCAT(HEX(%s), '🟢')) %s", f.name(), c.name, kept))
		}
		if oneIn(f.rng, 8) {
			keys = append(keys, fmt.Sprintf("CONSTRAINT %s CHECK (HEX(%s) IN ('🔴', %s))", f.name(), c.name, f.text()))
		}
	}
	if oneIn(f.rng, 3) {
		clauses = append(clauses, "owner INT, FOREIGN KEY (owner) REFERENCES owners (id)")
	}
	options := pick(f.rng, "", "", "ROW_FORMAT=COMPACT", "STATS_PERSISTENT=0", "WITH SYSTEM VERSIONING", "COMMENT "+f.text())
	f.run("CREATE TABLE %s (%s) %s", name, strings.Join(slices.Concat(clauses, keys), ", "), options)
	for range f.rng.IntN(4) {
		f.insertRows(name, columns)
	}
	if oneIn(f.rng, 4) {
		f.run("DELETE FROM %s LIMIT 1", name)
	}
	if oneIn(f.rng, 3) {
		f.run("CREATE VIEW %s AS SELECT * FROM %s", f.name(), name)
	}
}

func (f *filler) columnClause(c column, mayHide bool) string {
	clause := c.name + " " + c.columnType.name + " NULL"
	if !c.nullable {
		clause = c.name + " " + c.columnType.name + " NOT NULL"
	}
	hasDefault := !c.noDefault && oneIn(f.rng, 2)
	if hasDefault {
		clause += " DEFAULT " + c.value(f.rng)
	}
	if mayHide && hasDefault && oneIn(f.rng, 4) {
		clause += " INVISIBLE"
	}
	if oneIn(f.rng, 5) {
		clause += " COMMENT " + f.text()
	}
	return clause
}

func (f *filler) insertRows(table string, columns []column) {
	var names, rows []string
	for _, c := range columns {
		names = append(names, c.name)
	}
	for range 1 + f.rng.IntN(5) {
		var values []string
		for _, c := range columns {
			if c.nullable && oneIn(f.rng, 6) {
				values = append(values, "NULL")
				continue
			}
			values = append(values, c.value(f.rng))
		}
		rows = append(rows, "("+strings.Join(values, ", ")+")")
	}
	rows = append(rows, rows[0])
	f.run("INSERT IGNORE INTO %s (%s) VALUES %s", table, strings.Join(names, ", "), strings.Join(rows, ", "))
}
