package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// never is looser than every rule, so what needs it is always refused.
const never = gateway.Anything + 1

// byStrictestRule lists each text under the strictest rule that allows it.
var byStrictestRule = map[gateway.Rule][]string{
	gateway.ReadOnly: {
		`SELECT 'DELETE FROM t; --', "into", $a$ ; drop $$ $a$ /* /* create */ ; */`,
		`SELECT E'it\'s'; SHOW ALL;;`,
		`SET standard_conforming_strings = on`,
		`SELECT pg_catalog.set_config('search_path', '', false)`,
		`COPY (SELECT a FROM t) TO STDOUT`,
		`LOCK TABLE t IN ACCESS SHARE MODE`,
		dumpRestriction,
		`RESET ROLE; SET SESSION AUTHORIZATION DEFAULT; SELECT k.create`,
		`SELECT 1 AS create, 2 AS into, t.into, (t).create, "t" . into, a[1].into, 3 AS set_config, 4 AS delete FROM t`,
		`SELECT 1.e5, 1.5e10, t.e5x, 1 e5x FROM t`,
		`SELECT count(update), read write, delete FROM t`,
		`SELECT 1 AS update FROM pg_settings`,
		`PREPARE p (int) AS SELECT $1 AS into`,
		`SELECT pg_cancel_backend($1);`,
		`select pg_catalog.pg_terminate_backend('12'::int) AS "Done"`,
		`SELECT pg_cancel_backend(pg_backend_pid())`,
	},
	gateway.DataOnly: {
		`SELECT '\'; DELETE FROM t; --'`,
		"SELECT E''\n'\\''; DELETE FROM t; --'",
		"SELECT 1 --\r; DELETE FROM t",
		`SELECT a$b$; DELETE FROM t; --$b$`,
		`begin /**/ read/**/write`,
		`SET "Transaction_Read_Only" TO DEFAULT`,
		`COPY t FROM STDIN`,
		`LOCK t`,
		`WITH u AS (UPDATE t SET v = 1 RETURNING 1) TABLE u`,
		`SELECT 1. INTO t`,
		`SELECT 1_000. INTO t`,
		`EXPLAIN ANALYZE SELECT $1.as INTO t`,
		`EXPLAIN ANALYZE SELECT 1.as as INTO t`,
		`EXPLAIN ANALYZE SELECT $1.as AS as INTO t`,
		`SELECT 1 AS as INTO t`,
		`SELECT x.as INTO t FROM x`,
		`SELECT x.* INTO t FROM x`,
		`SELECT 1 AS into INTO t`,
		`PREPARE p AS DELETE FROM t`,
		`PREPARE p (numeric(CAST(1 AS int))) AS DELETE FROM t`,
		`WITH x AS (SELECT 1 AS as) DELETE FROM t`,
		`WITH u AS (UPDATE "t" SET v = 1) SELECT 1`,
		`SET SESSION CHARACTERISTICS AS TRANSACTION READ WRITE`,
	},
	gateway.Anything: {
		`SELECT set_config('default_' || 'x', 'off', false)`,
		`SELECT "query_to_xml"('select 1', true, true, '')`,
		`SELECT ('/tmp/x'::text).lo_import`,
		`SELECT x.lo_create FROM unnest(array[0::oid]) x`,
		"SELECT set_config(E'default_transaction_'\n'read_only', 'off', false)",
		`SELECT 1.e5into t`,
		`EXPLAIN ANALYZE SELECT 1.e5as as INTO t`,
		`SET NAMES 'SJIS'`,
		`SET standard_conforming_strings TO off`,
		`COPY t TO PROGRAM 'true'`,
		`DO $$ BEGIN END $$`,
		`CREATE TABLE t ()`,
		`EXPLAIN ANALYZE CREATE TABLE t AS SELECT 1 AS create`,
		`PREPARE p AS UPDATE pg_settings SET setting = 'off'`,
		`SELECT pg_catalog.set_config('role', 'x', false) AS set_config`,
	},
	never: {
		`ALTER USER CURRENT_USER PASSWORD 'x'`,
		`SELECT U&"set\005fconfig"()`,
		`SELECT 'open`,
		`SELECT pg_cancel_backend(pid) FROM pg_stat_activity`,
		`SELECT pg_cancel_backend(pg_backend_pid() + 1)`,
		`SELECT pg_cancel_backend(pg_backend_pid()), pg_cancel_backend(1)`,
		`SELECT "pg_terminate_backend"(1)`,
		`SELECT (1).pg_cancel_backend`,
		`SELECT 1; SELECT pg_cancel_backend(1)`,
		`PREPARE p AS SELECT pg_cancel_backend($1)`,
	},
}

func TestGuard(t *testing.T) {
	for strictest, texts := range byStrictestRule {
		for _, text := range texts {
			for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
				_, err := check(text, rule, false)
				assert.Equal(t, rule >= strictest, err == nil, "%s under rule %d: %v", text, rule, err)
			}
		}
	}
}

func TestNoNumberHidesAnInto(t *testing.T) {
	for _, number := range []string{"1", "1.", "1e5", "1.e5", "1.5e5", ".5e5", "1.e+5", "1E-5", "$1"} {
		for _, rest := range []string{"into t", "as as INTO t"} {
			_, err := check("EXPLAIN ANALYZE SELECT "+number+rest, gateway.ReadOnly, false)
			assert.Error(t, err, number+rest)
		}
	}
}

// FuzzGuard holds that each statement of an allowed text is allowed alone, as one statement.
func FuzzGuard(f *testing.F) {
	for _, texts := range byStrictestRule {
		for _, text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		split, err := check(text, gateway.DataOnly, false)
		if err != nil {
			return
		}
		for _, statement := range split.requests {
			again, err := check(statement.Text, gateway.DataOnly, false)
			require.NoError(t, err)
			require.Len(t, again.requests, 1)
		}
	})
}
