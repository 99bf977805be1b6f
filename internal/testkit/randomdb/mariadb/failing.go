package mariadb

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cubbydb/cubby/internal/engine"
)

var (
	// changes are by the kind of object whose name they take.
	changes = map[string][]string{
		"TABLE": {
			"DELETE FROM %s LIMIT 1", "DROP TABLE %s", "ALTER TABLE %s ADD imported INT DEFAULT 1", "ALTER TABLE %s COMMENT 'imported'",
			"ALTER TABLE %s AUTO_INCREMENT = 120", "RENAME TABLE %s TO renamed", "INSERT IGNORE INTO %s () VALUES ()",
			"CREATE TRIGGER imported BEFORE UPDATE ON %s FOR EACH ROW SET @x = 1",
		},
		"VIEW":      {"DROP VIEW %s", "CREATE OR REPLACE VIEW %s AS SELECT 'imported'"},
		"SEQUENCE":  {"DROP SEQUENCE %s", "ALTER SEQUENCE %s RESTART", "ALTER SEQUENCE %s CACHE 9"},
		"TRIGGER":   {"DROP TRIGGER IF EXISTS %s"},
		"FUNCTION":  {"DROP FUNCTION %s", "ALTER FUNCTION %s COMMENT 'imported'"},
		"PROCEDURE": {"DROP PROCEDURE %s", "CREATE OR REPLACE PROCEDURE %s () DO 1"},
		"EVENT":     {"DROP EVENT %s", "ALTER EVENT %s COMMENT 'imported'"},
	}
	additions = []string{
		"CREATE TABLE imported (n INT) SELECT 1 AS n", "CREATE FUNCTION imported () RETURNS INT RETURN 1",
		"ALTER DATABASE COLLATE latin1_bin", "CREATE EVENT imported ON SCHEDULE EVERY 1 DAY DO DO 1", "DO 1",
	}
	endings = []string{
		"NOT SQL;", "SELECT * FROM nowhere;", "INSERT INTO cut VALUES ('short", "SIGNAL SQLSTATE '45000';",
		"CREATE TABLE pending (n INT);\nXA START 'import';\nINSERT INTO pending VALUES (1);\nXA END 'import';\nXA PREPARE 'import';",
	}
)

// FailingImport gives a dump that changes what the database holds in random ways, and then fails. It needs no collection.
func FailingImport(t testing.TB, login engine.Login, rng *rand.Rand) (dump []byte, collection string) {
	t.Helper()
	s := connect(t, login)
	defer s.close()
	objects := s.query(`
		SELECT IF(table_type IN ('VIEW', 'SEQUENCE'), table_type, 'TABLE'), BINARY table_name
		FROM information_schema.tables WHERE table_schema = DATABASE()
		UNION SELECT 'TRIGGER', BINARY trigger_name FROM information_schema.triggers WHERE event_object_schema = DATABASE()
		UNION SELECT routine_type, BINARY routine_name FROM information_schema.routines WHERE routine_schema = DATABASE()
		UNION SELECT 'EVENT', BINARY event_name FROM information_schema.events WHERE event_schema = DATABASE() ORDER BY 1, 2`)

	const permissive = "SET sql_mode = '', foreign_key_checks = 0, system_versioning_alter_history = KEEP"
	statements := []string{permissive, pick(rng, additions...)}
	for _, i := range rng.Perm(len(objects))[:min(len(objects), 1+rng.IntN(4))] {
		kind, name := objects[i][0], objects[i][1]
		if choices := changes[kind]; choices != nil {
			statements = append(statements, fmt.Sprintf(pick(rng, choices...), quoteName(name)))
		}
	}
	// XA ids are shared by all of a server's tenants.
	ending := strings.ReplaceAll(pick(rng, endings...), "'import'", "'"+login.Database+"'")
	return []byte(strings.Join(append(statements, ending), ";\n") + "\n"), ""
}
