package mariadb_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// Each change is made on top of those before it, and is held against the fingerprint that they left.
func TestFingerprintSeesEverySingleChange(t *testing.T) {
	f := setUp(t)
	d := f.database(t,
		"SET sql_mode = 'ALLOW_INVALID_DATES', foreign_key_checks = 0",
		`CREATE TABLE v (f FLOAT, d DOUBLE, n DECIMAL(65,30), u BIGINT UNSIGNED, b BIT(64), y YEAR(2), day DATE, at TIMESTAMP(6) NULL,
			s VARCHAR(5), next VARCHAR(5), jp VARCHAR(1) CHARSET cp932, big LONGBLOB, e ENUM('', 'a', 'a'), p POINT, ip INET6, id UUID,
			hidden INT INVISIBLE, hour INT AS (HOUR(at)) STORED)`,
		`INSERT INTO v (f, d, n, u, b, y, day, at, s, next, jp, big, e, p, ip, id) VALUES (16777214, 0, 0, ~0, ~0, 1901, '2020-02-30',
			'2020-01-01', 'a', 'b', x'8790', REPEAT('x', 70000), 0, POINT(1, 2), '::', '123e4567-e89b-12d3-a456-426655440000')`,
		`CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, e ENUM('🟢', 'x'), s VARCHAR(1) DEFAULT '🟢', x TEXT DEFAULT '🟢',
			b BINARY(1) DEFAULT x'fe', p POINT)`,
		"CREATE TABLE ratio (f FLOAT NOT NULL DEFAULT 16777214)",
		"CREATE TABLE twins (n INT) SELECT 1 AS n UNION ALL SELECT 1",
		"CREATE TABLE past (n INT) WITH SYSTEM VERSIONING",
		"CREATE SEQUENCE s NOCACHE")

	const rows, table = "The copy of v has values", "differs in the table t."
	before := d.fingerprint(t)
	for _, c := range []struct{ change, want string }{
		{"UPDATE v SET f = 16777215", rows},
		{"UPDATE v SET d = 5e-324", rows},
		{"UPDATE v SET n = 1e-30", rows},
		{"UPDATE v SET u = u - 1", rows},
		{"UPDATE v SET b = ~1", rows},
		{"UPDATE v SET y = 2001", rows},
		{"UPDATE v SET day = '2020-02-31'", rows},
		{"UPDATE v SET at = at + INTERVAL 1 MICROSECOND", rows},
		{"UPDATE v SET s = 'ab', next = ''", rows},
		{"UPDATE v SET next = NULL", rows},
		{"UPDATE v SET s = 'ab '", rows},
		{"UPDATE v SET jp = x'81e0'", rows}, // It is the same character in Unicode.
		{"UPDATE v SET big = INSERT(big, 69999, 1, 'y')", rows},
		{"UPDATE v SET e = 1", rows},
		{"UPDATE v SET p = ST_PointFromText('POINT(1 2)', 4326)", rows},
		{"UPDATE v SET ip = '::1'", rows},
		{"UPDATE v SET id = '123e4567-e89b-12d3-a456-426655440001'", rows},
		{"UPDATE v SET hidden = 0", rows},
		{"SET STATEMENT time_zone = '+05:15' FOR ALTER TABLE v FORCE, ALGORITHM = COPY", rows},
		{"UPDATE twins SET n = 2", "The copy of twins has values"},
		{"INSERT INTO twins VALUES (2)", "has 3 rows, and the source 2"},
		{"INSERT INTO past VALUES (1); DELETE FROM past", "has 1 rows, and the source 0"},

		{"ALTER TABLE t MODIFY e ENUM('🔴', 'x')", table},
		{"ALTER TABLE t ALTER s SET DEFAULT '🔴'", table},
		{"ALTER TABLE t ALTER x SET DEFAULT '🔴'", table},
		{"ALTER TABLE t ALTER b SET DEFAULT x'ff'", table},
		{"ALTER TABLE ratio ALTER f SET DEFAULT 16777215", "differs in the table ratio."},
		{"ALTER TABLE t MODIFY p POINT REF_SYSTEM_ID=4326", table},
		{"ALTER TABLE t MODIFY x TEXT COLLATE utf8mb4_bin DEFAULT '🔴'", table},
		{"ALTER TABLE t AUTO_INCREMENT = 2", table},
		{"ALTER TABLE t ADD KEY (s)", table},
		{"ALTER TABLE t ADD CONSTRAINT c CHECK (s <> '🟢')", table},
		{"ALTER TABLE t DROP CONSTRAINT c, ADD CONSTRAINT c CHECK (s <> '🔴')", table},
		{"ALTER TABLE t COMMENT 'x'", table},
		{"ALTER TABLE t ADD CONSTRAINT k FOREIGN KEY (id) REFERENCES other (id)", "Only the copy has the foreign key t.k."},
		{"ALTER TABLE twins PARTITION BY HASH (n) PARTITIONS 2", "differs in the table twins."},
		{"DO NEXTVAL(s)", "differs in the sequence s."},
		{"ALTER SEQUENCE s INCREMENT 2", "differs in the sequence s."},
		{"ALTER DATABASE COLLATE utf8mb4_bin", "collation and comment"},
		{"ALTER DATABASE COMMENT 'x'", "collation and comment"},

		{"CREATE VIEW w AS SELECT '🟢' AS c FROM twins", "Only the copy has the view w."},
		{"ALTER VIEW w AS SELECT '🔴' AS c FROM twins", "differs in the view w."},
		{"ALTER SQL SECURITY INVOKER VIEW w AS SELECT '🔴' AS c FROM twins", "differs in the view w."},
		{"CREATE FUNCTION f () RETURNS TEXT RETURN '🟢'", "Only the copy has the function f."},
		{"CREATE OR REPLACE FUNCTION f () RETURNS TEXT RETURN '🔴'", "differs in the function f."},
		{"SET sql_mode = ''; CREATE OR REPLACE FUNCTION f () RETURNS TEXT RETURN '🔴'", "differs in the function f."},
		{"ALTER FUNCTION f SQL SECURITY INVOKER", "differs in the function f."},
		{"CREATE PROCEDURE f () DO 1", "Only the copy has the procedure f."},
		{"CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO DO 1", "Only the copy has the event e."},
		{"ALTER EVENT e DISABLE", "differs in the event e."},
		{"CREATE TRIGGER a AFTER INSERT ON t FOR EACH ROW DO 1; CREATE TRIGGER b AFTER INSERT ON t FOR EACH ROW DO 2", "trigger b."},
		{"DROP TRIGGER a; CREATE TRIGGER a AFTER INSERT ON t FOR EACH ROW DO 1", "differs in the trigger a."},
	} {
		d.run(t, strings.Split(c.change, "; ")...)
		after := d.fingerprint(t)
		assert.Contains(t, strings.Join(engine.Compare(before, after, nil).Differences, "\n"), c.want, c.change)
		before = after
	}
}

func TestADamagedDumpFailsItsProof(t *testing.T) {
	f := setUp(t)
	made := f.database(t,
		"CREATE TABLE t (light ENUM('🟢', '🔴'), f FLOAT)",
		"INSERT INTO t VALUES ('🔴', 16777215)",
		"CREATE PROCEDURE p () DO 1").dump(t)
	target := f.database(t)
	for _, c := range []struct{ whole, damaged, want string }{
		{"16777215", "16777214", "The copy of t has values that differ from the source's."},
		{"'🟢'", "'?'", "The copy differs in the table t."},
		// The server could read the procedure, so a syntax error is no excuse. The rows are loaded all the same.
		{"DO 1", "DO )", "The copy lacks the procedure p."},
	} {
		damaged := made
		damaged.file = strings.Replace(made.file, c.whole, c.damaged, 1)
		assert.Equal(t, []string{c.want}, target.restore(t, damaged).Differences)
		target.clear(t, f)
	}
}

func TestWhatCannotBeCopiedFailsItsProofAndKeepsItsRows(t *testing.T) {
	f := setUp(t)
	source := f.database(t,
		`CREATE TABLE history (n INT, since BIGINT UNSIGNED AS ROW START, until BIGINT UNSIGNED AS ROW END,
			PERIOD FOR SYSTEM_TIME (since, until)) WITH SYSTEM VERSIONING`,
		"INSERT INTO history (n) VALUES (1)")
	target := source.copy(t, f)

	source.run(t,
		"UPDATE history SET n = 2",
		"SET div_precision_increment = 20",
		"CREATE TABLE ratios (n INT, ratio DECIMAL(30, 20) AS (n / 7) STORED)",
		"INSERT INTO ratios (n) VALUES (1)",
		"CREATE TABLE a_discarded (n INT)",
		"ALTER TABLE a_discarded DISCARD TABLESPACE")
	assert.Equal(t, []string{
		"The copy of a_discarded has values that differ from the source's.",
		"The copy of history has 1 rows, and the source 2.",
		"The copy of ratios has values that differ from the source's.",
	}, target.restore(t, source.dump(t)).Differences)
	assert.Equal(t, "2 1", target.text(t, "SELECT CONCAT(history.n, ' ', ratios.n) FROM history, ratios"))
}

func TestAVanishedDatabaseHasNoFingerprint(t *testing.T) {
	d := setUp(t).database(t)
	d.run(t, "DROP DATABASE "+d.tenant.Database)
	_, err := d.engine.Fingerprint(t.Context(), d.guest)
	require.ErrorIs(t, err, engine.ErrVanished)
}
