package mariadb

import "fmt"

var (
	modes = []string{"", "STRICT_ALL_TABLES", "ANSI", "TRADITIONAL", "NO_BACKSLASH_ESCAPES", "EMPTY_STRING_IS_NULL", "MSSQL"}
	// programTexts read alike in every one of those modes, or at least end at the same place.
	programTexts = []string{`'🟢'`, `';;'`, `'it''s'`, `'\\'`, `'*/'`, "'a\r\nb'", "'\nDELIMITER $$\n'", "x'ff'", "_binary'\xff'"}
	asides       = []string{"", "/* it's; */", "-- it's;;\n", "# 🟢\n"}
	// queries read a table that has the columns n and s.
	queries = []string{
		"SELECT n, '🟢', CONCAT(s, '🔴') AS c, x'ff' AS b, _latin1'é' AS l, 1.5e0, 0.10, '*/', 'a\\\\b\\n''' AS q FROM %[1]s",
		"SELECT n, s FROM %[1]s WHERE n > 0 AND s <> '🟢' WITH CHECK OPTION",
		"SELECT a.n, COUNT(*) AS total, GROUP_CONCAT(b.s ORDER BY b.s SEPARATOR ';') AS g " +
			"FROM %[1]s a LEFT JOIN %[1]s b USING (n) GROUP BY 1",
		"SELECT n FROM %[1]s UNION ALL SELECT 1 UNION SELECT 2 ORDER BY n LIMIT 3",
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 3) SELECT r.n, t.s FROM r, %[1]s t",
		"SELECT d.n, ROW_NUMBER() OVER (ORDER BY d.n) AS place FROM (SELECT DISTINCT n FROM %[1]s) d WHERE n IN (SELECT n FROM %[1]s)",
		"SELECT CONCAT(s, CONVERT(s USING latin1), n) AS c, CAST(n AS CHAR) AS t, IF(n, DATE '2020-01-01', NULL) AS d FROM %[1]s",
		"SELECT j.x FROM %[1]s, JSON_TABLE('[1]', '$[*]' COLUMNS (x INT PATH '$')) j " +
			"WHERE NOT EXISTS (SELECT 1) OR s LIKE 'a|_' ESCAPE '|'",
	}
)

// under makes an object in a random mode, and with another collation for its literals.
func (f *filler) under(mode, format string, args ...any) {
	f.run("SET sql_mode = '%s', collation_connection = %s", mode, pick(f.rng, collations...))
	f.run(format, args...)
	f.run(lenient)
}

// block is a body that ends in the given statement.
func (f *filler) block(last string) string {
	return fmt.Sprintf("BEGIN %s SET @x = %s; %s; END", pick(f.rng, asides...), pick(f.rng, programTexts...), last)
}

// smallTable makes a table with the columns n and s, and gives its name, at times with the database's.
func (f *filler) smallTable() string {
	table := f.name()
	f.run("CREATE TABLE %s (n INT, s VARCHAR(20))", table)
	f.run("INSERT INTO %s VALUES (1, 'one'), (2, '🟢')", table)
	return pick(f.rng, "", f.database+".") + table
}

func (f *filler) views() {
	table, function, inner := f.smallTable(), f.name(), f.name()
	f.run("CREATE FUNCTION %s (n INT) RETURNS INT DETERMINISTIC RETURN n + 1", function)
	f.run("CREATE ALGORITHM = %s VIEW %s AS SELECT %s(n) AS n, s FROM %s", pick(f.rng, "MERGE", "TEMPTABLE"), inner, function, table)
	f.run("CREATE VIEW %s AS SELECT t.n FROM (%s v JOIN %s t ON TRUE)", f.name(), inner, table)
	for range 2 {
		f.under(pick(f.rng, "", "ANSI"), "CREATE SQL SECURITY %s VIEW %s AS %s",
			pick(f.rng, "DEFINER", "INVOKER"), f.name(), fmt.Sprintf(pick(f.rng, queries...), table))
	}
}

func (f *filler) triggers() {
	table, first := f.smallTable(), f.name()
	f.under(pick(f.rng, modes...), "CREATE TRIGGER %s BEFORE INSERT ON %s FOR EACH ROW SET NEW.n = NEW.N * 2 %s",
		first, table, pick(f.rng, asides...))
	for range 2 {
		f.under(pick(f.rng, modes...), "CREATE %s TRIGGER %s BEFORE INSERT ON %s FOR EACH ROW %s %s %s", pick(f.rng, "", "OR REPLACE"),
			f.name(), table, pick(f.rng, "PRECEDES", "FOLLOWS"), first, f.block("SET NEW.`n` = NEW.n + 1"))
	}
	f.under("ORACLE", "CREATE TRIGGER IF NOT EXISTS %s AFTER DELETE ON %s FOR EACH ROW BEGIN SET @gone = :OLD.s; END",
		f.name(), table)
	if oneIn(f.rng, 3) {
		f.run("RENAME TABLE %s TO %s", table, f.name())
	}
}

func (f *filler) routines() {
	table, procedure := f.smallTable(), f.name()
	f.under(pick(f.rng, modes...), "CREATE PROCEDURE %s (IN a ENUM('🟢', 'b'), OUT b TEXT %s ) %s %s",
		procedure, pick(f.rng, asides...),
		pick(f.rng, "", "MODIFIES SQL DATA", "SQL SECURITY INVOKER"), f.block("SELECT MAX(s) INTO b FROM "+table))
	f.run("ALTER PROCEDURE %s COMMENT %s", procedure, f.text())
	f.under(pick(f.rng, modes...), "CREATE FUNCTION %s () RETURNS %s %s %s", procedure,
		pick(f.rng, "TEXT", "DECIMAL(5,2) UNSIGNED", "ENUM('é', 'b')", "VARCHAR(3) CHARSET latin1", "JSON"),
		pick(f.rng, "", "DETERMINISTIC NO SQL"), f.block("RETURN NULL"))
	f.run(`CREATE AGGREGATE FUNCTION %s (x INT) RETURNS INT BEGIN
		DECLARE CONTINUE HANDLER FOR NOT FOUND RETURN 1; LOOP FETCH GROUP NEXT ROW; END LOOP; END`, f.name())
}

func (f *filler) packages() {
	name := f.name()
	f.under("ORACLE", "CREATE PACKAGE %s COMMENT 'é' AS FUNCTION f RETURN VARCHAR2(9); END", name)
	f.under("ORACLE", "CREATE PACKAGE BODY %s AS FUNCTION f RETURN VARCHAR2(9) AS BEGIN RETURN %s; END; END",
		name, pick(f.rng, programTexts...))
	f.under("ORACLE", "CREATE FUNCTION %s RETURN DATE IS d DATE := SYSDATE; BEGIN RETURN d; END", f.name())
	f.under("ORACLE", "CREATE PROCEDURE %s (a IN OUT NUMBER) AS BEGIN a := a || 1; END", f.name())
}

func (f *filler) events() {
	f.run("SET time_zone = %s, timestamp = 1000000000", pick(f.rng, zones...))
	for range 2 {
		f.under(pick(f.rng, modes...), "CREATE EVENT %s ON SCHEDULE %s %s COMMENT %s DO %s", f.name(),
			pick(f.rng, "EVERY 1 DAY", "AT '2010-01-01'", "AT '2037-01-01'", "EVERY '1:2' HOUR_MINUTE ENDS '2011-01-01'"),
			pick(f.rng, "", "ON COMPLETION PRESERVE", "DISABLE"), pick(f.rng, `'é'`, `'it''s \\ do'`), f.block("DO 1"))
	}
	f.run("SET timestamp = DEFAULT")
}

// latin1Client makes objects whose stored text is not UTF-8.
func (f *filler) latin1Client() {
	f.run("SET NAMES latin1")
	f.run("CREATE TABLE caf\xe9 (th\xe9 VARCHAR(9) DEFAULT '\xe9' CHECK (th\xe9 <> '\xe8'))")
	f.run("CREATE VIEW z\xe9 AS SELECT th\xe9, '\xe9' AS e FROM caf\xe9")
	f.run("CREATE VIEW a\xe9 AS SELECT * FROM z\xe9")
	f.run("CREATE TRIGGER t\xe9 BEFORE INSERT ON caf\xe9 FOR EACH ROW SET NEW.th\xe9 = '\xe9'")
	f.run("CREATE FUNCTION f\xe9 (\xe9 INT) RETURNS TEXT COMMENT '\xe9' RETURN '\xe9'")
	f.run("CREATE EVENT e\xe9 ON SCHEDULE EVERY 1 DAY COMMENT '\xe9' DO SET @x = '\xe9'")
	f.run(lenient)
}
