package mariadb_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// The cases share one database, which is copied once.
func TestACopyKeepsWhatTheServerWouldMisspell(t *testing.T) {
	f := setUp(t)
	cases := map[string]struct{ setUp, query, want string }{
		"four-byte members and defaults": {
			"CREATE TABLE lights (e ENUM('🟢', '🔴') DEFAULT '🔴', s SET('🟢', '🔴'), v CHAR(1) DEFAULT '🟡'); " +
				"INSERT INTO lights (s) VALUES (3)",
			"SELECT CONCAT(e, s, v, DEFAULT(e), DEFAULT(v)) FROM lights", "🔴🟢,🔴🟡🔴🟡",
		},
		"a float's default, in a table with a foreign key": {
			"CREATE TABLE ratios (id INT PRIMARY KEY, f FLOAT NOT NULL DEFAULT 16777215, FOREIGN KEY (id) REFERENCES ratios (id)); " +
				"INSERT INTO ratios (id) VALUES (1)",
			"SELECT CONCAT(CAST(f AS SIGNED), ' ', CAST(DEFAULT(f) AS SIGNED)) FROM ratios", "16777215 16777215",
		},
		"the error value, beside an empty member": {
			"CREATE TABLE moods (e ENUM('', 'a')); INSERT INTO moods VALUES ('none'), (1)",
			"SELECT GROUP_CONCAT(e + 0 ORDER BY e) FROM moods", "0,1",
		},
		"an SRID, and the geometry that is none": {
			"CREATE TABLE places (n INT) SELECT 1 AS n; ALTER TABLE places ADD p POINT REF_SYSTEM_ID=4326 NOT NULL",
			"SELECT CONCAT(srid, ' ', LENGTH(p)) FROM places, information_schema.geometry_columns", "4326 0",
		},
		"stored columns that were computed in two zones": {
			"CREATE TABLE visits (at TIMESTAMP NULL, hour INT AS (HOUR(at)) STORED); " +
				"SET time_zone = '+09:00'; INSERT INTO visits (at) VALUES (FROM_UNIXTIME(86400)); " +
				"SET time_zone = '-03:30'; INSERT INTO visits (at) VALUES (FROM_UNIXTIME(86400))",
			"SELECT GROUP_CONCAT(hour ORDER BY hour) FROM visits WHERE UNIX_TIMESTAMP(at) = 86400", "9,20",
		},
		"stored columns and an event that were made in named zones": {
			"CREATE TABLE calls (at TIMESTAMP NULL, hour INT AS (HOUR(at)) STORED); SET time_zone = 'Europe/Paris'; " +
				"INSERT INTO calls (at) VALUES ('2020-01-01 01:00'), ('2020-07-01 02:00'); " +
				"CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2020-07-01' DO DO 1; " +
				"SET time_zone = 'Pacific/Kiritimati'; " +
				"CREATE TABLE days (at TIMESTAMP NULL, day DATE AS (at) STORED); " +
				"INSERT INTO days (at) VALUES ('2020-01-02 00:30')",
			"SELECT CONCAT_WS(' ', GROUP_CONCAT(hour ORDER BY hour), day, time_zone) " +
				"FROM calls, days, information_schema.events WHERE event_name = 'nightly'", "1,2 2020-01-02 Europe/Paris",
		},
		"a comparison across character sets": {
			"CREATE TABLE mixed (l CHAR(1) CHARSET latin1, u CHAR(1), same INT AS (l = u), d INT DEFAULT IF(l = u, 5, 6), " +
				"CHECK (l >= u), owner INT REFERENCES owners (id)); " +
				"INSERT INTO mixed (l, u) VALUES ('é', 'e')",
			"SELECT same + d FROM mixed", "6",
		},
		"a trigger on a table that has the database's name": {
			"CREATE TABLE $db (n INT); CREATE TRIGGER $db.marked BEFORE INSERT ON $db.$db FOR EACH ROW SET NEW.n = 1",
			"SELECT trigger_name FROM information_schema.triggers", "marked",
		},
		"a view that was made with literals in UTF-16": {
			"SET collation_connection = utf16_bin; CREATE VIEW wide AS SELECT 'a' AS a; SET NAMES utf8mb4",
			"SELECT COLLATION(a) FROM wide", "utf16_bin",
		},
		"every byte of latin1, and what cp932 has twice": {
			"CREATE TABLE sets (l TEXT CHARSET latin1, j TEXT CHARSET cp932); " +
				"INSERT INTO sets SELECT GROUP_CONCAT(CHAR(seq) SEPARATOR ''), x'879081e0' FROM seq_0_to_255",
			"SELECT CONCAT(CRC32(l), ' ', HEX(j)) FROM sets", "688229491 879081E0",
		},
		"a sequence that was restarted before its start": {
			"CREATE SEQUENCE tickets START WITH 100; ALTER SEQUENCE tickets RESTART 5", "SELECT NEXTVAL(tickets)", "5",
		},
		"a default whose sequence is gone": {
			"CREATE SEQUENCE gone; CREATE TABLE orphans (n INT DEFAULT NEXTVAL(gone)); " +
				"INSERT INTO orphans () VALUES (); DROP SEQUENCE gone",
			"SELECT n FROM orphans", "1",
		},
		"an event whose time has passed": {
			"SET STATEMENT timestamp = 1 FOR CREATE EVENT past ON SCHEDULE AT '2001-01-01' DO DO 1",
			"SELECT status FROM information_schema.events", "ENABLED",
		},
		"a mode that mysql.proc has another name for, and a body with every delimiter": {
			"SET sql_mode = 'ALLOW_INVALID_DATES'; CREATE FUNCTION odd () RETURNS BLOB RETURN _binary'\xff\r\n\x00;;'; SET sql_mode = ''",
			"SELECT CONCAT(HEX(odd()), ' ', sql_mode) FROM information_schema.routines", "FF0D0A003B3B INVALID_DATES",
		},
	}
	source := f.database(t, "SET sql_mode = '', foreign_key_checks = 0")
	for _, c := range cases {
		source.run(t, strings.Split(strings.ReplaceAll(c.setUp, "$db", source.tenant.Database), "; ")...)
	}
	duplicate := source.copy(t, f)
	for name, c := range cases {
		assert.Equal(t, c.want, duplicate.text(t, c.query), name)
	}
}

// It lowers the whole server's limit, to keep the values small, so it runs before the parallel tests.
func TestARowLargerThanAnyStatementComesBack(t *testing.T) {
	f := external(t)
	operator := f.operator(t)
	defer operator.run(t, "SET GLOBAL max_allowed_packet = "+operator.text(t, "SELECT @@global.max_allowed_packet"))
	operator.run(t, "SET GLOBAL max_allowed_packet = 4 << 20")
	source := f.database(t,
		"CREATE TABLE t (id INT, bytes LONGBLOB, words LONGTEXT)",
		`INSERT INTO t VALUES (1, '', ''), (2, REPEAT(x'ff', 4 << 20), REPEAT('🟢\\', 300000)), (3, NULL, 'last')`)
	const query = "SELECT GROUP_CONCAT(id, ':', CRC32(words), ':', IFNULL(CRC32(bytes), '') ORDER BY id) FROM t"
	assert.Equal(t, source.text(t, query), source.copy(t, f).text(t, query))
}

// meddler runs a function at its first write, when a dump has begun and has most of its rows still to read.
type meddler struct {
	strings.Builder
	meddle func()
}

func (m *meddler) Write(p []byte) (int, error) {
	if m.Len() == 0 {
		m.meddle()
	}
	return m.Builder.Write(p)
}

func TestADumpIsOfOneInstant(t *testing.T) {
	f := setUp(t)
	source := f.database(t,
		"CREATE TABLE a (n INT) SELECT 1 AS n",
		"CREATE TABLE b (n INT AUTO_INCREMENT PRIMARY KEY) SELECT 1 AS n",
		"SET lock_wait_timeout = 0")
	file := &meddler{meddle: func() {
		source.run(t, "INSERT INTO b VALUES (NULL)", "CREATE TABLE c (n INT)")
		for _, statement := range []string{"TRUNCATE b", "RENAME TABLE b TO d", "ALTER TABLE b ADD m INT"} {
			_, err := source.conn.ExecContext(t.Context(), statement)
			require.ErrorContains(t, err, "Lock wait timeout", statement)
		}
	}}
	dumped, err := f.Engine.Dump(t.Context(), source.guest, file)
	require.NoError(t, err)

	target := f.database(t)
	assert.Zero(t, target.restore(t, backup{Dumped: dumped, file: file.String()}))
	assert.Equal(t, "1", target.text(t, "SELECT GROUP_CONCAT(n) FROM b"))
}

func TestADumpThatWaitedForDDLHasItsResult(t *testing.T) {
	f := setUp(t)
	source := f.database(t, "CREATE TABLE old (n INT)", "LOCK TABLES old WRITE")
	var file strings.Builder
	var dumped engine.Dumped
	done := make(chan error, 1)
	go func() {
		var err error
		dumped, err = f.Engine.Dump(t.Context(), source.guest, &file)
		done <- err
	}()
	f.awaitSession(t, source.guest.User, "state LIKE 'Waiting for table%'")
	f.as(t, source.tenant).run(t, "CREATE TABLE new (n INT) SELECT 1 AS n")
	source.run(t, "INSERT INTO old VALUES (1)", "UNLOCK TABLES")
	require.NoError(t, <-done)

	target := f.database(t)
	assert.Zero(t, target.restore(t, backup{Dumped: dumped, file: file.String()}))
	assert.Equal(t, "2", target.text(t, "SELECT old.n + new.n FROM old, new"))
}

func TestALockedTableBlocksADumpByName(t *testing.T) {
	d := setUp(t).database(t, "CREATE TABLE orders (n INT)", "LOCK TABLES orders WRITE")
	var file strings.Builder
	_, err := d.engine.Dump(t.Context(), d.guest, &file)
	assert.Equal(t, &engine.Blocked{By: "a lock on the table orders, which another session holds"}, err)
	assert.Empty(t, file.String())
}

func TestADumpFailsWithItsWriter(t *testing.T) {
	d := setUp(t).database(t, "CREATE TABLE t SELECT REPEAT('x', 1000) AS s FROM seq_1_to_3000")
	full := errors.New("the disk is full")
	reader, writer := io.Pipe()
	reader.CloseWithError(full)
	_, err := d.engine.Dump(t.Context(), d.guest, writer)
	require.ErrorIs(t, err, full)
}

func TestALockedTenantsViewsAndRoutinesAreDumpedWhole(t *testing.T) {
	f := setUp(t)
	source := f.database(t,
		"CREATE SEQUENCE s",
		"CREATE TABLE t (n INT DEFAULT NEXTVAL(s))",
		"CREATE FUNCTION f () RETURNS INT RETURN 1",
		"CREATE VIEW v AS SELECT n, f() AS one, NEXTVAL(s) AS next FROM t WHERE n > 0")
	f.SetMode(t, source.tenant, engine.Locked)
	source.copy(t, f)
}

func TestOtherStorageEnginesAreKept(t *testing.T) {
	f := external(t) // It changes the whole server, so it runs before the parallel tests.
	operator := f.operator(t)
	operator.run(t, "SET GLOBAL enforce_storage_engine = NULL")
	defer operator.run(t, "SET GLOBAL enforce_storage_engine = InnoDB")
	source := f.database(t)
	for _, name := range []string{"Aria", "MEMORY", "MyISAM"} {
		const create = "CREATE TABLE %s (n INT AUTO_INCREMENT KEY, c CHAR(1) DEFAULT '🟢') ENGINE = %[1]s SELECT 7 AS n"
		source.run(t, fmt.Sprintf(create, name))
	}
	const query = "SELECT GROUP_CONCAT(engine ORDER BY engine) FROM information_schema.tables WHERE table_schema = DATABASE()"
	assert.Equal(t, "Aria,MEMORY,MyISAM", source.copy(t, f).text(t, query))
}
