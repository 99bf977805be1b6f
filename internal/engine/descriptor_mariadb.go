package engine

import (
	"net/url"
	"regexp"
	"strconv"
)

// MariaDB also serves MySQL's clients.
const MariaDB Kind = "mariadb"

// MariaDBCollation is that of a database whose owner chose none. It tells emoji apart:
// under general_ci and unicode_ci, they are all equal.
const MariaDBCollation = "utf8mb4_unicode_520_ci"

var mariaDBDescriptor = Descriptor{
	Kind:   MariaDB,
	Title:  "MariaDB",
	Alias:  "mysql",
	Letter: "m",

	Scheme:        "mysql",
	Port:          3306,
	GatewayPort:   6306,
	ExternalQuery: mariaDBExternalQuery,

	RaiseConnections: "Run, and add to the option file: SET GLOBAL max_connections = %d",

	Collations: Collations{
		Hint:    "On MariaDB, a name such as utf8mb4_general_ci; the default is " + MariaDBCollation + ".",
		InDumps: true,
	},

	BackupSuffix: ".sql",
	DumpSignature: regexp.MustCompile(
		`^(\s*--.*\n)*?\s*(/\*M?!\d|-- ((MySQL|MariaDB) dump|phpMyAdmin|Adminer .* (MySQL|MariaDB)))`),

	Shell:      mariaDBShell,
	Snippets:   mariaDBSnippets,
	Frameworks: []Framework{mariaDBDjango, mariaDBRails, mariaDBLaravel, mariaDBSQLAlchemy},
	TLSOptions: mariaDBTLSOptions,
	Wording: Wording{
		Icon:         "M5 4h14a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2zM3 9.5h18M3 15h18M9.5 9.5V20",
		Blurb:        "Speaks MySQL",
		Tables:       "tables",
		ExampleQuery: "SELECT * FROM users WHERE age > 30",
		Imports:      "Takes what mysqldump, phpMyAdmin and Adminer write. Your own login is shut out while it runs.",
		ForceHint:    "Rows that refer to it are left pointing at nothing.",
	},
}

// mariaDBExternalQuery replaces the two modes that the driver lacks with the next stricter ones.
func mariaDBExternalQuery(e External) url.Values {
	mode := e.SSLMode
	switch mode {
	case "allow":
		mode = "prefer"
	case "verify-ca":
		mode = "verify-full"
	}
	return url.Values{"sslmode": {mode}}
}

func mariaDBShell(l Login, _ string) Shell {
	return Shell{
		Program: "mariadb",
		// Without --no-defaults, a password in an option file would win over the variable.
		Args: []string{"--no-defaults", "--protocol=tcp", "-h", l.Host, "-P", strconv.Itoa(l.Port), "-u", l.User, "-D", l.Database},
		Env:  []string{"MYSQL_PWD=" + l.Password},
	}
}

var mariaDBSnippets = []Snippet{
	cliSnippet("Paste into a shell",
		`MYSQL_PWD={password} mariadb --protocol=tcp{cli-tls} -h {quoted-host} -P {port} -u {user} {database}`),
	dotenvSnippet,
	nodeSnippet("mysql2", `import mysql from "mysql2/promise";

const db = await mysql.createConnection({ uri: "{url}"{node-tls} });
const [rows] = await db.query("SELECT NOW()");
console.log(rows);
await db.end();`),
	pythonSnippet("pymysql", `{python-tls-import}import pymysql

with pymysql.connect(
    host="{host}",
    port={port},
    user="{user}",
    password="{password}",
    database="{database}",{python-tls}
) as db, db.cursor() as cursor:
    cursor.execute("SELECT NOW()")
    print(cursor.fetchone())`),
	goSnippet("github.com/go-sql-driver/mysql", `import (
	"database/sql"

	_ "github.com/go-sql-driver/mysql"
)

func connect() (*sql.DB, error) {
	return sql.Open("mysql", "{user}:{password}@tcp({address})/{database}?parseTime=true{go-tls}")
}`),
	jdbcSnippet("org.mariadb.jdbc:mariadb-java-client", "mariadb"),
	prismaSnippet("mysql"),
}
