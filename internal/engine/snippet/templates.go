package snippet

import "github.com/cubbydb/cubby/internal/engine"

var templates = map[engine.Kind][]Snippet{
	engine.MariaDB: {
		cli("Paste into a shell",
			`MYSQL_PWD={password} mariadb --protocol=tcp -h {quoted-host} -P {port} -u {user} {database}`),
		dotenv,
		node("mysql2", `import mysql from "mysql2/promise";

const db = await mysql.createConnection("{url}");
const [rows] = await db.query("SELECT NOW()");
console.log(rows);
await db.end();`),
		python("pymysql", `import pymysql

with pymysql.connect(
    host="{host}",
    port={port},
    user="{user}",
    password="{password}",
    database="{database}",
) as db, db.cursor() as cursor:
    cursor.execute("SELECT NOW()")
    print(cursor.fetchone())`),
		golang("github.com/go-sql-driver/mysql", `import (
	"database/sql"

	_ "github.com/go-sql-driver/mysql"
)

func connect() (*sql.DB, error) {
	return sql.Open("mysql", "{user}:{password}@tcp({address})/{database}?parseTime=true")
}`),
		jdbc("org.mariadb.jdbc:mariadb-java-client", "mariadb"),
		prisma("mysql"),
	},
	engine.Postgres: {
		cli("Paste into a shell",
			`PGPASSWORD={password} psql -h {quoted-host} -p {port} -U {user} -d {database}`),
		dotenv,
		node("pg", `import pg from "pg";

const db = new pg.Client("{url}");
await db.connect();
const { rows } = await db.query("SELECT now()");
console.log(rows);
await db.end();`),
		python(`"psycopg[binary]"`, `import psycopg

with psycopg.connect("{url}") as db:
    print(db.execute("SELECT now()").fetchone())`),
		golang("github.com/jackc/pgx/v5/pgxpool", `import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
)

func connect(ctx context.Context) (*pgxpool.Pool, error) {
	return pgxpool.New(ctx, "{url}")
}`),
		jdbc("org.postgresql:postgresql", "postgresql"),
		prisma("postgresql"),
	},
	engine.Mongo: {
		cli("mongosh asks for the password", `mongosh {quoted-url-without-password}`),
		dotenv,
		node("mongodb", `import { MongoClient } from "mongodb";

const client = new MongoClient("{url}");
console.log(await client.db().listCollections().toArray());
await client.close();`),
		python("pymongo", `from pymongo import MongoClient

with MongoClient("{url}") as client:
    print(client.get_default_database().list_collection_names())`),
		golang("go.mongodb.org/mongo-driver/v2/mongo", `import (
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

func connect() (*mongo.Client, error) {
	return mongo.Connect(options.Client().ApplyURI("{url}"))
}`),
	},
}

var dotenv = Snippet{ID: "env", Title: ".env", Note: "Keep this file out of version control", Code: `DATABASE_URL="{url}"`}

func cli(note, code string) Snippet { return Snippet{ID: "cli", Title: "CLI", Note: note, Code: code} }

func node(pkg, code string) Snippet {
	return Snippet{ID: "node", Title: "Node", Note: "npm install " + pkg, Code: code}
}

func python(pkg, code string) Snippet {
	return Snippet{ID: "python", Title: "Python", Note: "pip install " + pkg, Code: code}
}

func golang(pkg, code string) Snippet {
	return Snippet{ID: "go", Title: "Go", Note: "go get " + pkg, Code: code}
}

func jdbc(driver, scheme string) Snippet {
	return Snippet{ID: "jdbc", Title: "JDBC", Note: "Driver: " + driver, Code: `Connection db = DriverManager.getConnection(
    "jdbc:` + scheme + `://{address}/{database}",
    "{user}",
    "{password}");`}
}

func prisma(provider string) Snippet {
	return Snippet{
		ID: "prisma", Title: "Prisma",
		Note: "Prisma 7. Use “prisma db push”: “migrate dev” needs a second database as its shadow",
		Code: `// prisma/schema.prisma
datasource db {
  provider = "` + provider + `"
}

// prisma.config.ts
import { defineConfig } from "prisma/config";

export default defineConfig({
  datasource: { url: "{url}" },
});`,
	}
}
