// Package postgres fills a PostgreSQL database with random schemas and awkward values, and reads it back.
package postgres

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// oddNames are what a name is made of, before a number that makes it unique.
var oddNames = []string{
	"t", "item", "Order", "two words", `quo"te`, "it's", "semi;colon", "dot.ted", "🙂", "É", "line\nbreak", `back\slash`,
	"$1", "--", "/*", "select", "%s", " ", "$$", `\.`,
}

// Fill gives an empty database random contents, all of which a backup must be able to prove.
func Fill(t testing.TB, login engine.Login, rng *rand.Rand) {
	t.Helper()
	g := &generator{rng: rng, schemas: []string{"public"}}
	g.addSchemas()
	g.addTypes()
	for range 2 + rng.IntN(3) {
		g.addTable()
	}
	for _, i := range rng.Perm(len(features))[:featuresPerFill] {
		g.addFeature(features[i])
	}
	g.addSettings(login.Database)

	conn := connect(t, login)
	defer conn.Close(context.Background())
	for _, statement := range g.statements {
		_, err := conn.Exec(t.Context(), statement)
		require.NoError(t, err, statement)
	}
}

// connect overrides the role's settings that would change how values are spelt.
func connect(t testing.TB, login engine.Login) *pgx.Conn {
	t.Helper()
	config, err := pgx.ParseConfig(login.URL())
	require.NoError(t, err)
	config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
	config.RuntimeParams = map[string]string{
		"client_encoding": "UTF8", "standard_conforming_strings": "on", "search_path": "public", "TimeZone": "UTC",
		"DateStyle": "ISO", "IntervalStyle": "iso_8601", "extra_float_digits": "3", "bytea_output": "hex", "array_nulls": "on",
		"xmloption": "content", "statement_timeout": "0", "quote_all_identifiers": "off", "jit": "off",
	}
	conn, err := pgx.ConnectConfig(t.Context(), config)
	require.NoError(t, err)
	return conn
}

// generator collects the statements that fill a database.
type generator struct {
	rng        *rand.Rand
	statements []string
	names      int
	schemas    []string
	types      []dataType
}

func (g *generator) add(format string, args ...any) {
	g.statements = append(g.statements, fmt.Sprintf(format, args...))
}

func (g *generator) oneIn(n int) bool { return g.rng.IntN(n) == 0 }

func pick[T any](rng *rand.Rand, choices []T) T { return choices[rng.IntN(len(choices))] }

// name gives a new name, in quotes.
func (g *generator) name() string {
	g.names++
	return pgx.Identifier{fmt.Sprint(pick(g.rng, oddNames), g.names)}.Sanitize()
}

func (g *generator) qualifiedName() string { return pick(g.rng, g.schemas) + "." + g.name() }

func (g *generator) text() string { return literal(pick(g.rng, texts)) }

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func (g *generator) addSchemas() {
	for range g.rng.IntN(3) {
		schema := g.name()
		g.add("CREATE SCHEMA %s; COMMENT ON SCHEMA %[1]s IS %s", schema, g.text())
		g.schemas = append(g.schemas, schema)
	}
}

// settings would each bend a dump or a load that heeded them. None stops a driver from working.
var settings = []string{
	"TimeZone = 'Asia/Kathmandu'", "DateStyle = 'SQL, DMY'", "IntervalStyle = sql_standard", "extra_float_digits = -5",
	"bytea_output = escape", "array_nulls = off", "xmloption = document", "statement_timeout = '20s'", "work_mem = '5MB'",
	"quote_all_identifiers = on", "transform_null_equals = on", "application_name = 'it''s $settings$'", "row_security = off",
}

func (g *generator) addSettings(database string) {
	choices := append([]string{"search_path = " + strings.Join(g.schemas, ", ") + `, "$user"`}, settings...)
	for range g.rng.IntN(4) {
		g.add("ALTER ROLE CURRENT_USER %s SET %s", pick(g.rng, []string{"", "IN DATABASE " + database}), pick(g.rng, choices))
	}
}
