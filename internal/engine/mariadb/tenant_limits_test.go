package mariadb_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// These hold what docs/engines.md says of a tenant on a local server.

func TestWhatATenantCannotDo(t *testing.T) {
	f := setUp(t)
	session := f.as(t, f.Create(t))
	for statement, refusal := range map[string]string{
		"CREATE TABLE other (n INT) ENGINE = MyISAM":           "NO_ENGINE_SUBSTITUTION",
		"CREATE TABLE other (n INT) ENGINE = Aria":             "NO_ENGINE_SUBSTITUTION",
		"CREATE TEMPORARY TABLE other (n INT) ENGINE = MEMORY": "NO_ENGINE_SUBSTITUTION",
		"LOAD DATA LOCAL INFILE 'rows' INTO TABLE records":     "Error 4166",
	} {
		_, err := session.conn.ExecContext(t.Context(), statement)
		assert.ErrorContains(t, err, refusal, statement)
	}
	session.denied(t,
		"LOAD DATA INFILE 'rows' INTO TABLE records",
		"SELECT 1 INTO OUTFILE 'rows'",
		"CREATE DEFINER = root@localhost VIEW other AS SELECT 1",
		"CREATE DEFINER = root@localhost PROCEDURE other() SELECT 1",
		"CREATE DATABASE other",
		"SET GLOBAL wait_timeout = DEFAULT",
		"SET sql_log_bin = 0",
		"FLUSH TABLES records",
		"SHOW MASTER STATUS",
		"SHOW ENGINE INNODB STATUS",
		"SELECT * FROM mysql.time_zone_name")
}

func TestAnotherStorageEngineBecomesInnoDBWhereTheModeAllows(t *testing.T) {
	f := setUp(t)
	session := f.as(t, f.Create(t))
	session.run(t, "SET sql_mode = ''", "CREATE TABLE other (n INT) ENGINE = MyISAM")
	assert.Equal(t, "InnoDB", session.text(t, "SELECT engine FROM information_schema.tables WHERE table_name = 'other'"))
}

func TestAnEventIsKeptWithAWarningThatItWillNotRun(t *testing.T) {
	f := setUp(t)
	session := f.as(t, f.Create(t))
	session.run(t, "CREATE EVENT tidy ON SCHEDULE EVERY 1 SECOND DO DELETE FROM records")
	assert.Equal(t, "1 OFF", session.text(t, "SELECT CONCAT(@@warning_count, ' ', @@event_scheduler)"))
	assert.Equal(t, "tidy", session.text(t, "SELECT event_name FROM information_schema.events"))
}

func TestATenantHasTheStockModeAndUTC(t *testing.T) {
	f := setUp(t)
	session := f.as(t, f.Create(t))
	const stockMode = "STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION"
	assert.Equal(t, stockMode, session.text(t, "SELECT @@global.sql_mode"))
	assert.Equal(t, "UTC", session.text(t, "SELECT @@system_time_zone"))
	assert.Equal(t, "64", session.text(t, "SELECT @@global.max_allowed_packet >> 20"))
	// With a binary log, only a superuser could make this function.
	session.run(t, "SET time_zone = 'Asia/Tokyo'", "CREATE FUNCTION dice() RETURNS INT RETURN RAND() * 6")
}
