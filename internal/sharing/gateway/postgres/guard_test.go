package postgres

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// strictest gives, for each statement, the strictest rule that allows it. Past Anything, none does.
var strictest = map[string]gateway.Rule{
	`SELECT 'DELETE FROM t; --', "into", $a$ ; drop $$ $a$ /* /* create */ ; */`: gateway.ReadOnly,
	`SELECT E'it\'s'; SHOW ALL;;`:                                           gateway.ReadOnly,
	`SET standard_conforming_strings = on`:                                  gateway.ReadOnly,
	`SELECT pg_catalog.set_config('search_path', '', false)`:                gateway.ReadOnly,
	`COPY (SELECT a FROM t) TO STDOUT`:                                      gateway.ReadOnly,
	`LOCK TABLE t IN ACCESS SHARE MODE`:                                     gateway.ReadOnly,
	dumpRestriction:                                                         gateway.ReadOnly,
	`SELECT '\'; DELETE FROM t; --'`:                                        gateway.DataOnly,
	"SELECT E''\n'\\''; DELETE FROM t; --'":                                 gateway.DataOnly,
	"SELECT 1 --\r; DELETE FROM t":                                          gateway.DataOnly,
	`SELECT a$b$; DELETE FROM t; --$b$`:                                     gateway.DataOnly,
	`begin /**/ read/**/write`:                                              gateway.DataOnly,
	`SET "Transaction_Read_Only" TO DEFAULT`:                                gateway.DataOnly,
	`COPY t FROM STDIN`:                                                     gateway.DataOnly,
	`LOCK t`:                                                                gateway.DataOnly,
	`SELECT set_config('default_' || 'x', 'off', false)`:                    gateway.Anything,
	`SELECT "query_to_xml"('select 1', true, true, '')`:                     gateway.Anything,
	`SELECT ('/tmp/x'::text).lo_import`:                                     gateway.Anything,
	`SELECT x.lo_create FROM unnest(array[0::oid]) x`:                       gateway.Anything,
	"SELECT set_config(E'default_transaction_'\n'read_only', 'off', false)": gateway.Anything,
	`WITH u AS (UPDATE t SET v = 1 RETURNING 1) TABLE u`:                    gateway.DataOnly,
	`RESET ROLE; SET SESSION AUTHORIZATION DEFAULT; SELECT k.create`:        gateway.ReadOnly,
	`SET NAMES 'SJIS'`:                                                      gateway.Anything,
	`SET standard_conforming_strings TO off`:                                gateway.Anything,
	`COPY t TO PROGRAM 'true'`:                                              gateway.Anything,
	`DO $$ BEGIN END $$`:                                                    gateway.Anything,
	`CREATE TABLE t ()`:                                                     gateway.Anything,
	`ALTER USER CURRENT_USER PASSWORD 'x'`:                                  gateway.Anything + 1,
	`SELECT U&"set\005fconfig"()`:                                           gateway.Anything + 1,
	`SELECT 'open`:                                                          gateway.Anything + 1,
}

func TestGuard(t *testing.T) {
	for text, needs := range strictest {
		for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
			_, err := check(text, rule)
			assert.Equal(t, rule >= needs, err == nil, "%s under rule %d: %v", text, rule, err)
		}
	}
}

// FuzzGuard holds that each statement of an allowed text is allowed alone, as one statement.
func FuzzGuard(f *testing.F) {
	for text := range strictest {
		f.Add(text)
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

func FuzzMessages(f *testing.F) {
	columns, _ := (&pgproto3.RowDescription{Fields: []pgproto3.FieldDescription{{Name: []byte("n"), DataTypeOID: pgtype.Int4OID, Format: 1}}}).Encode(nil)
	row, _ := (&pgproto3.DataRow{Values: [][]byte{{0, 0, 0, 7}}}).Encode(nil)
	startup, _ := (&pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion32, Parameters: map[string]string{"options": `-c a=b\ c`}}).Encode(nil)
	f.Add(append([]byte{0, 0}, columns[5:]...), row[5:])
	f.Add([]byte{255, 255, 255, 255}, startup)
	f.Fuzz(func(t *testing.T, header, body []byte) {
		require.True(t, json.Valid(decoder{}.Row(header, body)))
		parameters := decoder{}.Parameters(body)
		require.Len(t, parameters.TypeOIDs, len(parameters.Values))
		if message, err := readSized(bytes.NewReader(body)); err == nil {
			require.Less(t, len(message), maxLoginBytes)
		}
		if asked, err := settings(map[string]string{"options": string(body)}, gateway.ReadOnly); err == nil {
			require.Equal(t, "on", asked["default_transaction_read_only"])
		}
	})
}
