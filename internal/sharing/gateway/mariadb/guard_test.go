package mariadb

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const never = gateway.Anything + 1

// strictest gives, for each statement, the strictest rule that allows it.
var strictest = map[string]gateway.Rule{
	"SELECT 'it\\'s; DELETE FROM t', `a;b` -- ; DROP TABLE t": gateway.ReadOnly,
	"SELECT /*!40001 SQL_NO_CACHE */ * FROM t # ; DELETE":     gateway.ReadOnly,
	"/*M!100100 SET @@MAX_STATEMENT_TIME=0 */; use `shop`":    gateway.ReadOnly,
	"SET NAMES utf8mb4, @password = 1; LOCK TABLES t READ":    gateway.ReadOnly,
	"USE shop":                                                     gateway.ReadOnly,
	"SELECT 1--1; DELETE FROM t":                                   gateway.DataOnly,
	"/*!DELETE FROM t*/":                                           gateway.DataOnly,
	"/*!99999 SELECT */ DELETE FROM t":                             gateway.DataOnly,
	"/*!99999 SELECT */ /*M! DELETE FROM t */":                     gateway.DataOnly,
	"SELECT 1 /* /* */; DELETE FROM t -- */":                       gateway.DataOnly,
	"START TRANSACTION READ WRITE":                                 gateway.DataOnly,
	"SET @@session.`TX_READ_ONLY` = 0":                             gateway.DataOnly,
	"BEGIN NOT ATOMIC DELETE FROM t; END":                          never,
	"IF 1 THEN EXECUTE z; END IF":                                  never,
	"a: LOOP SELECT 1; END LOOP":                                   never,
	"SET @k = 'password', @n = (SELECT 1 FROM t WHERE role = 'a')": gateway.ReadOnly,
	`/*M!999999\- enable the sandbox mode */ SELECT 1`:             gateway.ReadOnly,
	"CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW BEGIN DO 1; IF 1 THEN DO 2; SET NEW.password = ''; END IF; END": gateway.Anything,
	"SELECT 1.0INTO OUTFILE '/tmp/x'":                            gateway.Anything,
	"SET NAMES gbk":                                              gateway.Anything,
	"SET character_set_client = CONCAT('g', 'bk')":               gateway.Anything,
	"SELECT [a'] ; SELECT 1; -- ']":                              gateway.Anything,
	"TRUNCATE t":                                                 gateway.Anything,
	"/*!99999 ' */ DELETE FROM t -- ' */":                        never,
	`SELECT "\"; DELETE FROM t; -- "`:                            never,
	`SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SELECT '\'; DO 1 #'`: never,
	"USE SHOP":                                never,
	"SELECT 1; /*! USE mysql */":              never,
	"EXECUTE IMMEDIATE 'USE mysql'":           never,
	"SET @a = 1, PASSWORD = PASSWORD('x')":    never,
	"SET STATEMENT a = 1 FOR DELETE FROM t":   never,
	"LOAD DATA LOCAL INFILE 'x' INTO TABLE t": never,
}

func TestGuard(t *testing.T) {
	for text, needs := range strictest {
		for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
			_, err := check(text, rule, "shop")
			assert.Equal(t, rule >= needs, err == nil, "%s under rule %d: %v", text, rule, err)
		}
	}
}

func TestOnlyARoutineIsOneStatement(t *testing.T) {
	for text, want := range map[string]int{"SELECT 1 AS begin; SELECT 2": 2, "CREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END": 1} {
		got, err := check(text, gateway.Anything, "shop")
		require.NoError(t, err)
		assert.Len(t, got.requests, want, text)
	}
}

// FuzzGuard holds that a stricter rule never allows more, and that every statement is accounted for.
func FuzzGuard(f *testing.F) {
	for text := range strictest {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		read, err := check(text, gateway.ReadOnly, "shop")
		require.Len(t, read.calls, len(read.requests))
		if err == nil {
			_, err = check(text, gateway.DataOnly, "shop")
			require.NoError(t, err)
		}
	})
}

func FuzzPackets(f *testing.F) {
	f.Add([]byte{byte(binaryRows), 1, 'n', 3, 0, 1, 't', 12, 0}, []byte{0, 0, 7, 0, 0, 0, 4, 0xea, 7, 1, 2})
	f.Add([]byte{2}, []byte{0, 1, 0, 0, 0, 2, 1, 8, 0, 254, 0, 42, 0, 0, 0, 0, 0, 0, 0})
	f.Add([]byte{}, append([]byte{34, 0, 0, 1, 0, 2}, make([]byte, 32)...))
	f.Fuzz(func(t *testing.T, header, body []byte) {
		require.True(t, json.Valid(decoder{}.Row(header, body)))
		statement := prepared{count: uint64(len(header)) + 1}
		require.LessOrEqual(t, len(statement.parameters(&fields{rest: body})), querylog.MaxParameterBytes)
		if h, err := readHello(bytes.NewReader(body)); err == nil {
			require.Less(t, len(h.user), maxLoginBytes)
		}
		appendColumn(nil, body)
	})
}
