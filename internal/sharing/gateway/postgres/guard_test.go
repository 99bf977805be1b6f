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
	},
	gateway.Anything: {
		`SELECT set_config('default_' || 'x', 'off', false)`,
		`SELECT "query_to_xml"('select 1', true, true, '')`,
		`SELECT ('/tmp/x'::text).lo_import`,
		`SELECT x.lo_create FROM unnest(array[0::oid]) x`,
		"SELECT set_config(E'default_transaction_'\n'read_only', 'off', false)",
		`SET NAMES 'SJIS'`,
		`SET standard_conforming_strings TO off`,
		`COPY t TO PROGRAM 'true'`,
		`DO $$ BEGIN END $$`,
		`CREATE TABLE t ()`,
	},
	never: {
		`ALTER USER CURRENT_USER PASSWORD 'x'`,
		`SELECT U&"set\005fconfig"()`,
		`SELECT 'open`,
	},
}

func TestGuard(t *testing.T) {
	for strictest, texts := range byStrictestRule {
		for _, text := range texts {
			for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
				_, err := check(text, rule)
				assert.Equal(t, rule >= strictest, err == nil, "%s under rule %d: %v", text, rule, err)
			}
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
		statements, err := check(text, gateway.DataOnly)
		if err != nil {
			return
		}
		for _, statement := range statements {
			again, err := check(statement.Text, gateway.DataOnly)
			require.NoError(t, err)
			require.Len(t, again, 1)
		}
	})
}
