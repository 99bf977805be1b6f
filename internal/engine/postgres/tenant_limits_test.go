package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// It holds what docs/engines.md says of a tenant on a local server.
func TestWhatATenantCanAndCannotDo(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	session := f.as(t, tenant)
	session.run(t,
		"CREATE TABLE tree (id int PRIMARY KEY, parent int REFERENCES tree)",
		"ALTER TABLE tree DISABLE TRIGGER USER",
		"CREATE FUNCTION noted() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN END'",
		"ALTER ROLE CURRENT_USER SET timezone = 'Asia/Tokyo'")
	session.denied(t,
		"CREATE DATABASE other",
		"CREATE ROLE other",
		"ALTER DATABASE "+tenant.Database+" SET timezone = 'Asia/Tokyo'",
		"ALTER TABLE tree DISABLE TRIGGER ALL",
		"SET session_replication_role = replica",
		"COPY tree FROM '/dev/null'",
		"CREATE EVENT TRIGGER noted ON ddl_command_start EXECUTE FUNCTION noted()",
		"CREATE PUBLICATION everything FOR ALL TABLES",
		"SELECT pg_create_logical_replication_slot('changes', 'pgoutput')")

	assert.Equal(t, "UTC", session.text(t, "SHOW timezone"))
	assert.Equal(t, "0", session.text(t, "SHOW max_prepared_transactions"))
	assert.Equal(t, "aB", session.text(t, `SELECT string_agg(x, '' ORDER BY x COLLATE "en-x-icu") FROM unnest('{B,a}'::text[]) x`))
}
