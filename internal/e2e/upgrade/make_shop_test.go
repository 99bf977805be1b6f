package upgrade_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// shop is a database of awkward values and of many kinds of object. testdata/shop builds it.
type shop struct {
	// describe shows all of it, in terms that do not change with the server's version or the
	// database's name. The first is the items, which a grantee may read too.
	describe []string
	// change makes it differ from a backup that was taken before.
	change string
	// lookUp finds items by the parameters in lookUpValues. Mongo has no parameters.
	lookUp string
}

var lookUpValues = []any{"é🙂", []byte{0, 255, '\\'}, int64(-1 << 63), 0.1, nil}

var shops = map[string]shop{
	"postgres": {
		describe: []string{
			`SELECT items::text FROM items ORDER BY id`,
			`SELECT * FROM office."Order lines", office.totals`,
			`SELECT * FROM cheap`,
			`SELECT sequencename, last_value FROM pg_sequences ORDER BY 1`,
			`SELECT indexdef FROM pg_indexes WHERE tablename = 'items' ORDER BY indexname`,
			`SELECT pg_get_constraintdef(oid) FROM pg_constraint
				WHERE conrelid = 'office."Order lines"'::regclass AND contype IN ('c', 'f') ORDER BY contype`,
			`SELECT tablename, tableowner = current_user FROM pg_tables WHERE schemaname IN ('public', 'office') ORDER BY 1`,
			`INSERT INTO items (id, name) VALUES (0, 'é') RETURNING name, upper(name)`,
		},
		change: `INSERT INTO items (name) VALUES ('after the backup')`,
		lookUp: `SELECT * FROM items WHERE name = $1 OR photo = $2 OR stock = $3 OR weight > $4 OR made = $5`,
	},
	"mariadb": {
		describe: []string{
			`SELECT id, name, HEX(photo), stock, serial, price, CONCAT(weight), CONCAT(ratio), made, sold, BIN(flags), extra, mood
				FROM items ORDER BY id`,
			"SELECT * FROM `Order lines`",
			`SELECT * FROM cheap`,
			`SELECT next_not_cached_value FROM tickets`,
			`SELECT auto_increment, table_collation, @@collation_database FROM information_schema.tables
				WHERE table_schema = DATABASE() AND table_name = 'items'`,
			`SELECT index_name, non_unique, column_name FROM information_schema.statistics
				WHERE table_schema = DATABASE() AND table_name = 'items' ORDER BY index_name, seq_in_index`,
			`SELECT constraint_type FROM information_schema.table_constraints
				WHERE table_schema = DATABASE() AND table_name = 'Order lines' ORDER BY 1`,
			`INSERT INTO items (id, name) VALUES (-1, '🙂') RETURNING name, name = '🙃!'`,
		},
		change: `INSERT INTO items (name) VALUES ('after the backup')`,
		lookUp: `SELECT * FROM items WHERE name = ? OR photo = ? OR stock = ? OR weight > ? OR made = ?`,
	},
	"mongo": {
		describe: []string{
			`{"find": "items", "sort": {"_id": 1}}`,
			`{"find": "Order lines é", "sort": {"_id": 1}}`,
			`{"listCollections": 1, "nameOnly": true}`,
			`{"listIndexes": "items"}`,
			`{"insert": "items", "documents": [{"_id": 0, "name": "types"}]}`, // The unique index refuses it.
		},
		change: `{"insert": "items", "documents": [{"_id": 4, "name": "after the backup"}]}`,
	},
}

// buildShop uses the engine's own client.
func buildShop(t *testing.T, engine, url string) {
	file := engine + ".sql"
	if engine == "mongo" {
		file = "mongo.jsonl"
	}
	write(t, engine, url, string(readFile(t, filepath.Join("testdata", "shop", file))))
}

// write runs a SQL script, or Mongo commands that have a line each.
func write(t *testing.T, engine, url, script string) {
	if engine != "mongo" {
		require.NoError(t, runScript(url, []byte(script)))
		return
	}
	for _, done := range read(t, url, strings.Split(strings.TrimSpace(script), "\n")...) {
		require.Empty(t, done.Rows, done.Ask)
	}
}
