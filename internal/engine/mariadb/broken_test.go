package mariadb_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func objects(omitted []engine.Omission) []engine.Object {
	var all []engine.Object
	for _, omission := range omitted {
		all = append(all, omission.Object)
	}
	return all
}

func TestBrokenObjectsAreOmittedAndRowsComeBack(t *testing.T) {
	f := setUp(t)
	source := f.database(t,
		"CREATE TABLE kept (n INT, old INT) SELECT 1 AS n",
		"CREATE TABLE gone (n INT)",
		"CREATE VIEW `stale\nDROP TABLE kept;` AS SELECT n FROM gone",
		"CREATE VIEW dependant AS SELECT * FROM `stale\nDROP TABLE kept;`",
		"CREATE TRIGGER first BEFORE INSERT ON kept FOR EACH ROW SET NEW.old = 1, @x = '*/\nDROP TABLE kept;\rDROP TABLE kept;\n\\q'",
		"CREATE TRIGGER second BEFORE INSERT ON kept FOR EACH ROW SET NEW.n = 2",
		"CREATE FUNCTION unreadable () RETURNS ENUM('🟢', '🔴') RETURN '🟢'",
		"DROP TABLE gone",
		"ALTER TABLE kept DROP old")
	made := source.dump(t)
	assert.ElementsMatch(t, []engine.Object{
		{Kind: "view", Name: "stale\nDROP TABLE kept;"}, {Kind: "view", Name: "dependant"},
		{Kind: "trigger", Name: "first"}, {Kind: "function", Name: "unreadable"},
	}, objects(made.Omitted))
	assert.Contains(t, made.file, "SET NEW.old = 1", "the definition is there to be mended")
	assert.Zero(t, engine.Compare(made.Fingerprint, source.fingerprint(t), nil))

	target := f.database(t)
	comparison := target.restore(t, made)
	assert.Empty(t, comparison.Differences)
	assert.Len(t, comparison.Notes, len(made.Omitted))

	target.clear(t, f)
	target.loadWithClient(t, made.file)
	assert.Equal(t, "1", target.text(t, "SELECT n FROM kept"))
}

func TestALoadOmitsWhatOnlyItFindsBroken(t *testing.T) {
	f := setUp(t)
	source := f.database(t,
		"SET foreign_key_checks = 0",
		"CREATE TABLE parent (id INT, KEY needed (id))",
		"CREATE TABLE child (id INT, CONSTRAINT k FOREIGN KEY (id) REFERENCES parent (id)) SELECT 1 AS id",
		"ALTER TABLE parent DROP KEY needed",
		"CREATE VIEW inner_view AS SELECT id FROM child",
		"CREATE VIEW a_dependant AS SELECT id FROM inner_view")
	made := source.dump(t)
	made.file = strings.Replace(made.file, "from `child`", "from `nowhere`", 1)

	target := f.database(t)
	loaded, err := target.load(t.Context(), made.file, engine.Source{Own: true})
	require.NoError(t, err)
	assert.Equal(t, []engine.Object{
		{Kind: "foreign key", Name: "child.k"}, {Kind: "view", Name: "inner_view"}, {Kind: "view", Name: "a_dependant"},
	}, objects(loaded.Omitted))
	assert.True(t, engine.Compare(made.Fingerprint, target.fingerprint(t), loaded.Omitted).Equal())

	_, err = target.load(t.Context(), made.file, engine.Source{})
	require.ErrorContains(t, err, "Line ", "an import is forgiven nothing")
}

func TestOnlyAnObjectsOwnTroubleIsForgiven(t *testing.T) {
	d := setUp(t).database(t)
	const mark = `-- Object: {"kind":"view","name":"v"}` + "\n"
	for _, script := range []string{
		mark + "KILL CONNECTION_ID();",
		mark + "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1021, MESSAGE_TEXT = 'Disk full';",
		mark + "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1005, MESSAGE_TEXT = 'No space left on device';",
		mark + "CREATE VIEW v AS SELECT * FROM mysql.proc;",
		mark + "DO 1;\nINSERT INTO nowhere VALUES (1);",
	} {
		_, err := d.load(t.Context(), script, engine.Source{Own: true})
		assert.Error(t, err, script)
	}
}

func TestAnUndoLeavesABrokenViewInPlace(t *testing.T) {
	f := setUp(t)
	d := f.database(t,
		"CREATE TABLE kept (n INT) SELECT 1 AS n",
		"CREATE TABLE gone (n INT)",
		"CREATE VIEW stale AS SELECT n FROM gone",
		"DROP TABLE gone")
	snapshot := d.dump(t)
	_, err := d.load(t.Context(), `
		DELETE FROM kept;
		ALTER DATABASE COLLATE latin1_bin;
		EXECUTE IMMEDIATE 'ALTER DATABASE COMMENT ''imported''';
		CREATE TABLE a_parent (id INT PRIMARY KEY);
		CREATE TABLE child (id INT REFERENCES a_parent (id));
		CREATE VIEW Stale AS SELECT 1;
		CREATE SEQUENCE s;
		CREATE PROCEDURE stale () DO 1;
		CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO DO 1;
		SET sql_mode = ORACLE;
		EXECUTE IMMEDIATE 'CREATE PACKAGE p AS END';
		EXECUTE IMMEDIATE 'CREATE PACKAGE BODY p AS n INT; END';
		NOT SQL;`, engine.Source{})
	require.ErrorContains(t, err, "NOT SQL")

	d.clear(t, f, objects(snapshot.Omitted)...)
	assert.Empty(t, d.restore(t, snapshot).Differences)
	assert.Zero(t, engine.Compare(snapshot.Fingerprint, d.fingerprint(t), nil))
	d.run(t, "CREATE TABLE gone (n INT) SELECT 5 AS n")
	assert.Equal(t, "5", d.text(t, "SELECT n FROM stale"))
}
