package engine

import (
	"net/url"
	"regexp"
	"strconv"
)

// Postgres is PostgreSQL.
const Postgres Kind = "postgres"

var postgresDescriptor = Descriptor{
	Kind:   Postgres,
	Title:  "PostgreSQL",
	Alias:  "postgresql",
	Letter: "p",

	Scheme:        "postgresql",
	Port:          5432,
	GatewayPort:   6432,
	ExternalQuery: postgresExternalQuery,

	RaiseConnections: "Run, then restart the server: ALTER SYSTEM SET max_connections = %d",

	Collations: Collations{Hint: "On PostgreSQL, an ICU locale such as en-US; it cannot be changed later."},

	BackupSuffix:  ".sql",
	DumpSignature: regexp.MustCompile(`^PGDMP|^(\s*--.*\n)*?\s*-- (PostgreSQL database|Adminer .* PostgreSQL)`),

	Shell:      postgresShell,
	Snippets:   postgresSnippets,
	Frameworks: []Framework{postgresDjango, postgresRails, postgresLaravel, postgresSQLAlchemy},
	TLSOptions: postgresTLSOptions,
	Wording: Wording{
		Icon:         "M4 6c0-4 16-4 16 0S4 10 4 6v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0",
		Blurb:        "SQL and JSON",
		Tables:       "tables",
		ExampleQuery: "SELECT * FROM users WHERE age > 30",
		Imports:      "Takes what pg_dump (plain or custom) and Adminer write.",
		DeleteHint:   "SET default_transaction_read_only = off",
		ForceHint:    "Emptying also empties the tables that refer to it. Dropping also drops its views and foreign keys.",
	},
}

func postgresExternalQuery(e External) url.Values {
	return url.Values{"sslmode": {e.SSLMode}}
}

func postgresShell(l Login, _ string) Shell {
	env := []string{"PGPASSWORD=" + l.Password}
	if l.Route.TLS != TLSOptional {
		env = append(env, "PGSSLMODE=require")
	}
	return Shell{
		Program: "psql",
		Args:    []string{"-h", l.Host, "-p", strconv.Itoa(l.Port), "-U", l.User, "-d", l.Database},
		Env:     env,
	}
}

var postgresSnippets = []Snippet{
	cliSnippet("Paste into a shell",
		`{cli-tls}PGPASSWORD={password} psql -h {quoted-host} -p {port} -U {user} -d {database}`),
	dotenvSnippet,
	nodeSnippet("pg", `import pg from "pg";

const db = new pg.Client("postgresql://{user}:{password}@{address}/{database}{node-tls}");
await db.connect();
const { rows } = await db.query("SELECT now()");
console.log(rows);
await db.end();`),
	pythonSnippet(`"psycopg[binary]"`, `import psycopg

with psycopg.connect("{url}") as db:
    print(db.execute("SELECT now()").fetchone())`),
	goSnippet("github.com/jackc/pgx/v5/pgxpool", `import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
)

func connect(ctx context.Context) (*pgxpool.Pool, error) {
	return pgxpool.New(ctx, "{url}")
}`),
	jdbcSnippet("org.postgresql:postgresql", "postgresql"),
	prismaSnippet("postgresql"),
}
