package databaseview

import (
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/ui"
)

// engineLooks is how the pages speak of each engine.
var engineLooks = map[engine.Kind]struct {
	icon                            ui.IconName
	blurb, tables, example, imports string
	// deleteHint is what an over-quota tenant must run before it can delete rows.
	deleteHint string
	// forceHint is what forcing does when a table is emptied or dropped.
	forceHint string
}{
	engine.MariaDB: {
		icon: ui.IconTable, blurb: "Speaks MySQL", tables: "tables", example: "SELECT * FROM users WHERE age > 30",
		imports:   "Takes what mysqldump, phpMyAdmin and Adminer write. Your own login is shut out while it runs.",
		forceHint: "Rows that refer to it are left pointing at nothing.",
	},
	engine.Postgres: {
		icon: ui.IconDatabase, blurb: "SQL and JSON", tables: "tables", example: "SELECT * FROM users WHERE age > 30",
		imports:    "Takes what pg_dump (plain or custom) and Adminer write.",
		deleteHint: "SET default_transaction_read_only = off",
		forceHint:  "Emptying also empties the tables that refer to it. Dropping also drops its views and foreign keys.",
	},
	engine.Mongo: {
		icon: ui.IconBraces, blurb: "Documents", tables: "collections", example: `{"find": "users", "filter": {"age": {"$gt": 30}}}`,
		imports: "Takes mongoexport's JSON and Cubby's backups. Your own login is shut out while it runs.",
	},
}
