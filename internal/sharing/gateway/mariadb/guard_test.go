package mariadb

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// never is looser than every rule, so what needs it is always refused.
const never = gateway.Anything + 1

// byStrictestRule lists each text under the strictest rule that allows it, on the database shop.
var byStrictestRule = map[gateway.Rule][]string{
	gateway.ReadOnly: {
		"SELECT 'it\\'s; DELETE FROM t', `a;b` -- ; DROP TABLE t",
		"SELECT /*!40001 SQL_NO_CACHE */ * FROM t # ; DELETE",
		"/*M!100100 SET @@MAX_STATEMENT_TIME=0 */; use `shop`",
		"SET NAMES utf8mb4, @password = 1; LOCK TABLES t READ",
		"USE shop",
		"SET @k = 'password', @n = (SELECT 1 FROM t WHERE role = 'a')",
		`/*M!999999\- enable the sandbox mode */ SELECT 1`,
		"SET STATEMENT max_statement_time=2 FOR SELECT 1",
		"SET STATEMENT a=0.5, `b`:=-1, c='x', d=?, e=DEFAULT FOR SET STATEMENT g=.5 FOR USE shop",
		"/*M!100102 SET STATEMENT max_statement_time=2 FOR */ SELECT 1",
		"SET time_zone = @@global.time_zone, @was = @@tx_read_only, @c = CHAR(65), @d = 'it\\'s'",
		"SELECT t.outfile, load_file, 1 AS dumpfile, t.load data, execute immediate FROM t",
		"DO 1; ANALYZE FORMAT=JSON SELECT 1; GET DIAGNOSTICS @n = NUMBER",
		"KILL QUERY 12",
		"kill soft connection ?",
		"SET STATEMENT a=1 FOR KILL CONNECTION_ID()",
	},
	gateway.DataOnly: {
		"SELECT 1--1; DELETE FROM t",
		"INSERT INTO dumpfile (id) VALUES (1)",
		"/*!DELETE FROM t*/",
		"/*!99999 SELECT */ DELETE FROM t",
		"/*!99999 SELECT */ /*M! DELETE FROM t */",
		"SELECT 1 /* /* */; DELETE FROM t -- */",
		"START TRANSACTION READ WRITE",
		"SET @@session.`TX_READ_ONLY` = 0",
		"SET @a = @@tx_read_only, tx_read_only = 0",
		"SET STATEMENT a = 1 FOR DELETE FROM t",
		"SET STATEMENT a = 1, `TX_READ_ONLY` = 0 FOR SELECT f()",
		"SET STATEMENT a = 1 FOR SET STATEMENT transaction_read_only = 0 FOR SELECT f()",
		"SET STATEMENT a = 1 /*M!100000 , tx_read_only = 0 */ FOR SELECT f()",
		"SET STATEMENT a = 1 FOR /*!99999 SELECT */ DELETE FROM t",
		"SET STATEMENT a = 1 FOR START TRANSACTION READ WRITE",
		"ANALYZE DELETE FROM t",
	},
	gateway.Anything: {
		"CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW BEGIN DO 1; IF 1 THEN DO 2; SET NEW.password = ''; END IF; END",
		"SELECT 1.0INTO OUTFILE '/tmp/x'",
		"SET NAMES gbk",
		"SET character_set_client = CONCAT('g', 'bk')",
		"SELECT [a'] ; SELECT 1; -- ']",
		"SELECT * FROM t INTO OUTFILE S3 's3://b/x'",
		"SELECT 1.0INTO OUTFILE S3 's3://b/x'",
		"CREATE OR REPLACE DEFINER=`a`@`%` PROCEDURE p() BEGIN DO 1; END",
		"CREATE DEFINER=a@127.0.0.1 AGGREGATE FUNCTION f() RETURNS int BEGIN RETURN 1; END",
		"ALTER DEFINER=CURRENT_USER() EVENT e DO BEGIN DO 1; END",
		"/*!50003 CREATE*/ /*!50017 DEFINER=`a`@`%`*/ /*!50003 TRIGGER a BEFORE INSERT ON t FOR EACH ROW DO 1 */",
		"CREATE /*!50017 DEFINER='a'@'%'*/ PROCEDURE p() BEGIN DO 1; END",
		"TRUNCATE t",
		"ANALYZE TABLE t",
		"SET STATEMENT a = 1 FOR DROP TABLE t",
		"SET STATEMENT sql_log_bin = 0 FOR SELECT 1",
		"SET @a = @@global.a, GLOBAL a = 1",
		"SELECT 1.e0into /*!dumpfile*/ '/tmp/x'",
		`DO "load_file" ('/x')`,
	},
	never: {
		"BEGIN NOT ATOMIC DELETE FROM t; END",
		"IF 1 THEN EXECUTE z; END IF",
		"a: LOOP SELECT 1; END LOOP",
		"/*!99999 ' */ DELETE FROM t -- ' */",
		`SELECT "\"; DELETE FROM t; -- "`,
		`SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SELECT '\'; DO 1 #'`,
		"USE SHOP",
		"SELECT 1; /*! USE mysql */",
		"EXECUTE IMMEDIATE 'USE mysql'",
		"SET @a = 1, PASSWORD = PASSWORD('x')",
		"SET STATEMENT a = 1 FOR USE mysql",
		"SET STATEMENT a = 1 FOR SET PASSWORD = ''",
		"SET STATEMENT a = 1 FOR BEGIN NOT ATOMIC SELECT 1; END",
		"SET STATEMENT a = 1 FOR EXECUTE IMMEDIATE 'DO 1'",
		"SET STATEMENT a = NEXT VALUE FOR help, tx_read_only = 0 FOR DELETE FROM t",
		"SET STATEMENT a = @for, tx_read_only = 0 FOR SELECT f()",
		"SET STATEMENT a = 1for (1), tx_read_only = 0 FOR DELETE FROM t",
		"SET STATEMENT a = 1.e0for CREATE TABLE u SELECT 1 FOR UPDATE",
		"SET STATEMENT a = (SELECT 1 UNION SELECT ?) FOR SELECT 1",
		"SET STATEMENT a = LOAD_FILE('/x') FOR SELECT 1",
		"SET STATEMENT a =",
		`SET STATEMENT sql_mode = 'NO_BACKSLASH_ESCAPES' FOR SELECT '\', f() -- '`,
		"CREATE PROCEDURE p() EXECUTE IMMEDIATE 'DO 1'",
		"BEGIN work; EXCEPTION WHEN OTHERS THEN EXECUTE IMMEDIATE @sql; END",
		"BEGIN work; EXCEPTION WHEN OTHERS THEN KILL 123; END",
		"/*!99999 CREATE event */ DO 1; BEGIN NOT ATOMIC KILL 123; END",
		"CREATE TABLE IF NOT EXISTS x (event int); BEGIN NOT ATOMIC KILL 123; END",
		"CREATE DEFINER=event@a.event VIEW v AS SELECT 1; BEGIN NOT ATOMIC KILL 123; END",
		"KILL USER root",
		"KILL QUERY ID 12",
		"KILL 12 + 1",
		"KILL (SELECT 12)",
		"KILL /*!99999 QUERY */ 12",
		"SELECT 1; KILL 12",
		"LOAD DATA LOCAL INFILE 'x' INTO TABLE t",
	},
}

func TestGuard(t *testing.T) {
	for strictest, texts := range byStrictestRule {
		for _, text := range texts {
			for rule := gateway.ReadOnly; rule <= gateway.Anything; rule++ {
				_, err := check(text, rule, "shop")
				assert.Equal(t, rule >= strictest, err == nil, "%s under rule %d: %v", text, rule, err)
			}
		}
	}
}

func TestOnlyARoutineIsOneStatement(t *testing.T) {
	statementsIn := map[string]int{
		"SELECT 1 AS begin; SELECT 2":                        2,
		"CREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END": 1,
	}
	for text, want := range statementsIn {
		got, err := check(text, gateway.Anything, "shop")
		require.NoError(t, err)
		assert.Len(t, got.requests, want, text)
	}
}

// FuzzGuard holds that a stricter rule never allows more, and that every statement is accounted for.
func FuzzGuard(f *testing.F) {
	for _, texts := range byStrictestRule {
		for _, text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		read, err := check(text, gateway.ReadOnly, "shop")
		require.Len(t, read.calls, len(read.requests))
		if err != nil {
			return
		}
		_, err = check(text, gateway.DataOnly, "shop")
		require.NoError(t, err)
	})
}
