package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// settings lists the role's settings, with a star before those for its database alone.
func (d database) settings(t *testing.T) string {
	t.Helper()
	return d.f.operator(t, "postgres").text(t, `
		SELECT coalesce(string_agg(CASE setdatabase WHEN 0 THEN '' ELSE '*' END || entry, ' '
		                           ORDER BY setdatabase, entry COLLATE "C"), '')
		FROM pg_db_role_setting, unnest(setconfig) AS entry WHERE setrole = $1::text::regrole`, d.tenant.User)
}

func (d database) set(t *testing.T, everywhere, inDatabase []string) {
	t.Helper()
	for _, setting := range everywhere {
		d.run(t, "ALTER ROLE CURRENT_USER SET "+setting)
	}
	for _, setting := range inDatabase {
		d.run(t, "ALTER ROLE CURRENT_USER IN DATABASE "+d.tenant.Database+" SET "+setting)
	}
}

func TestRoleSettingsTravelAndBendNothing(t *testing.T) {
	f := setUp(t)
	source := f.database(t, `CREATE TABLE t AS
		SELECT 'é🙂\' AS v, 0.1::float8 + 0.2 AS f, '{NULL}'::text[] AS a, '-1 day +1 hour'::interval AS i, 'a<b/>'::xml AS x`)
	bending := []string{
		"array_nulls = off", "client_encoding = LATIN1", "extra_float_digits = -9", "IntervalStyle = sql_standard",
		"standard_conforming_strings = off", "statement_timeout = 1", "xmloption = document",
	}
	source.set(t, bending, []string{`search_path = 'a, "b', public`})
	want := source.settings(t)
	source.set(t, []string{"default_transaction_read_only = on"}, nil)
	f.operator(t, "postgres").run(t, "ALTER ROLE "+source.tenant.User+" SET temp_file_limit = '1GB'")
	dumped := source.dump(t)

	duplicate := f.database(t)
	duplicate.set(t, bending, []string{"work_mem = '9MB'"})
	assert.Equal(t, engine.Comparison{}, duplicate.restore(t, dumped))
	assert.Equal(t, want, duplicate.settings(t))

	importer := f.database(t, "ALTER ROLE CURRENT_USER SET application_name = kept")
	_, err := importer.load(t, dumped.file, engine.Source{})
	require.NoError(t, err)
	assert.Contains(t, importer.settings(t), "application_name=kept array_nulls=off")
}

func TestClearKeepsTheUserAndItsSettings(t *testing.T) {
	f := setUp(t)
	d := f.database(t)
	d.set(t, []string{"work_mem = '5MB'"}, []string{"work_mem = '6MB'", "search_path = shop, public"})
	empty, settings := d.fingerprint(t), d.settings(t)
	d.run(t, "CREATE TABLE t (); SELECT lo_create(0); CREATE SCHEMA shop")
	d.Close()

	require.NoError(t, f.Engine.Clear(t.Context(), d.tenant, nil))
	assert.Equal(t, settings, d.settings(t))
	assert.Equal(t, engine.Comparison{}, engine.Compare(empty, d.fingerprint(t), nil))

	f.DropDatabase(t, d.tenant)
	require.NoError(t, f.Engine.Clear(t.Context(), d.tenant, nil))
	assert.Equal(t, "work_mem=5MB", d.settings(t))
	d.again(t).run(t, "CREATE TABLE t ()")
}
