package mariadb

// features each make a few objects of one kind.
func (f *filler) features() []func() {
	return []func(){
		f.counters, f.foreignKeys, f.zonedColumns, f.partitions, f.history, f.periods, f.specialKeys, f.sequences,
		f.views, f.triggers, f.routines, f.packages, f.events, f.latin1Client,
	}
}

func (f *filler) counters() {
	table := f.name()
	f.run("CREATE TABLE %s (id %s AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = %d",
		table, pick(f.rng, "TINYINT", "INT", "BIGINT", "BIGINT UNSIGNED"), f.rng.IntN(100))
	f.run("INSERT IGNORE INTO %s VALUES (0), (NULL), (-1), (%s)", table, pick(f.rng, "NULL", "127", "18446744073709551615"))
	f.run("DELETE FROM %s ORDER BY id DESC LIMIT %d", table, f.rng.IntN(5))
}

func (f *filler) foreignKeys() {
	parent, child := f.name(), f.name()
	action := pick(f.rng, "CASCADE", "SET NULL", "NO ACTION", "RESTRICT")
	f.run("CREATE TABLE %s (id INT PRIMARY KEY, favourite INT, FOREIGN KEY (favourite) REFERENCES %s (id))", parent, child)
	f.run(`CREATE TABLE %[1]s (id INT AUTO_INCREMENT PRIMARY KEY, parent INT, elder INT,
		CONSTRAINT %s FOREIGN KEY (parent) REFERENCES %s (id) ON DELETE %s, FOREIGN KEY (elder) REFERENCES %[1]s (id))
		AUTO_INCREMENT = 50`, child, f.name(), parent, action)
	f.run("INSERT INTO %s VALUES (1, 2)", parent)
	f.run("INSERT INTO %s VALUES (1, 1, 2), (2, 404, 1)", child)
	if oneIn(f.rng, 4) {
		f.run("DROP TABLE %s", parent)
	}
}

// zonedColumns stores what depends on the time zone of the session that writes a row.
func (f *filler) zonedColumns() {
	table := f.name()
	f.run(`CREATE TABLE %s (at TIMESTAMP(3) NULL, wall DATETIME, now DATETIME(6) AS (NOW(6)) VIRTUAL, made %s STORED) %s`, table,
		pick(f.rng, "DATE AS (at)", "INT AS (HOUR(at))",
			"BIGINT AS (UNIX_TIMESTAMP(wall))", "TIMESTAMP AS (wall)", "TEXT AS (CONCAT(at))"),
		pick(f.rng, "", "WITH SYSTEM VERSIONING"))
	for range 3 {
		f.run("SET time_zone = %s", pick(f.rng, zones...))
		f.run("INSERT INTO %s (at, wall) VALUES (FROM_UNIXTIME(%d.5), '2024-03-31 02:30:00'), (%s, NULL)",
			table, 1_000_000+f.rng.IntN(2_000_000_000), pick(f.rng, instants...))
	}
}

func (f *filler) partitions() {
	table := f.name()
	f.run("CREATE TABLE %s (n INT, s VARCHAR(5) COLLATE utf8mb4_bin, b VARBINARY(2)) PARTITION BY %s", table, pick(f.rng,
		"HASH (n) PARTITIONS 2",
		"RANGE (n) SUBPARTITION BY KEY (s) (PARTITION low VALUES LESS THAN (0), PARTITION `a b` VALUES LESS THAN MAXVALUE)",
		"LIST COLUMNS (s, b) (PARTITION a VALUES IN (('🟢', x'ff'), ('é''', '')) COMMENT 'é', PARTITION b DEFAULT)"))
	f.run("INSERT INTO %s VALUES (-1, '🟢', x'ff'), (2, '🔴', NULL)", table)
}

func (f *filler) history() {
	table := f.name()
	f.run("CREATE TABLE %s (id INT PRIMARY KEY, n INT, quiet INT WITHOUT SYSTEM VERSIONING %s", table, pick(f.rng,
		") WITH SYSTEM VERSIONING",
		") WITH SYSTEM VERSIONING PARTITION BY SYSTEM_TIME (PARTITION past HISTORY, PARTITION now CURRENT)",
		") WITH SYSTEM VERSIONING PARTITION BY SYSTEM_TIME INTERVAL 1 DAY PARTITIONS 3",
		`, since TIMESTAMP(6) AS ROW START INVISIBLE, until TIMESTAMP(6) AS ROW END, PERIOD FOR SYSTEM_TIME (since, until))
			WITH SYSTEM VERSIONING`))
	f.run("INSERT INTO %s (id, n) VALUES (1, 1), (2, 2), (3, 3)", table)
	f.run("UPDATE %s SET n = n + 1 WHERE id < 3", table)
	f.run("DELETE FROM %s WHERE id = 2", table)
}

func (f *filler) periods() {
	table := f.name()
	f.run(`CREATE TABLE %s (room INT, since DATE, until DATE,
		PERIOD FOR stay (since, until), UNIQUE (room, stay WITHOUT OVERLAPS))`, table)
	f.run("INSERT INTO %s VALUES (1, '2020-01-01', '2021-01-01')", table)
	f.run("DELETE FROM %s FOR PORTION OF stay FROM '2020-03-01' TO '2020-04-01'", table)
}

func (f *filler) specialKeys() {
	table := f.name()
	f.run(`CREATE TABLE %s (body TEXT, n INT, place POINT NOT NULL, at TIMESTAMP DEFAULT NOW() ON UPDATE NOW(),
		tag TEXT DEFAULT CONCAT('🟢', n), %s)`,
		table, pick(f.rng, "FULLTEXT (body)", "UNIQUE (body)", "SPATIAL (place)", "KEY (body(3), n) IGNORED", "UNIQUE (n) USING HASH"))
	f.run("INSERT INTO %s (body, n, place) VALUES (%s, 1, POINT(1, 2))", table, f.text())
	f.run(`ALTER TABLE %s ADD later INT NOT NULL DEFAULT 7 FIRST, ADD UNIQUE (later),
		ADD blank GEOMETRY NOT NULL, MODIFY n INT NOT NULL`, table)
}

func (f *filler) sequences() {
	sequence, table := f.name(), f.name()
	f.run("CREATE SEQUENCE %s %s", sequence, pick(f.rng,
		"", "START WITH 100 NOCACHE", "INCREMENT BY -3 CACHE 2", "MINVALUE 1 MAXVALUE 3 NOCACHE", "MINVALUE 1 MAXVALUE 2 CYCLE NOCACHE",
		"COMMENT 'é'"))
	f.run("CREATE TABLE %s (id BIGINT DEFAULT NEXTVAL(%s), n INT)", table, sequence)
	f.run("INSERT INTO %s (n) VALUES (1), (2), (3)", table)
	switch f.rng.IntN(4) {
	case 0:
		f.run("ALTER SEQUENCE %s MINVALUE -50 MAXVALUE 500 RESTART -7", sequence)
	case 1:
		f.run("DROP SEQUENCE %s", sequence)
	case 2:
		f.run("CREATE VIEW %s AS SELECT NEXTVAL(%s) AS n", f.name(), sequence)
	}
}
