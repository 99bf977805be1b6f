package engine

import (
	"cmp"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// Mongo is real MongoDB, or the bundled engine that stands in for it.
const Mongo Kind = "mongo"

var mongoDescriptor = Descriptor{
	Kind:   Mongo,
	Title:  "MongoDB",
	Alias:  "mongodb",
	Letter: "g",

	Scheme:        "mongodb",
	Query:         "authSource=admin",
	Port:          27017,
	GatewayPort:   6017,
	ExternalQuery: mongoExternalQuery,

	HasDocuments: true,
	BackupSuffix: ".archive",
	// JSON, or the magic number of an archive, whose four bytes read as these two characters.
	DumpSignature: regexp.MustCompile(`^(\s*[\[{]|m\x{2641})`),

	Shell:      mongoShell,
	Snippets:   mongoSnippets,
	Frameworks: []Framework{mongoose},
	Wording: Wording{
		Icon:         "M9 4C5 4 8 11 4 12c4 1 1 8 5 8M15 4c4 0 1 7 5 8-4 1-1 8-5 8",
		Blurb:        "Documents",
		Tables:       "collections",
		ExampleQuery: `{"find": "users", "filter": {"age": {"$gt": 30}}}`,
		Imports:      "Takes mongoexport's JSON, mongodump's archives and Cubby's backups. Your own login is shut out while it runs.",
	},
}

func mongoExternalQuery(e External) url.Values {
	query := url.Values{"authSource": {cmp.Or(e.AuthSource, "admin")}, "directConnection": {"true"}}
	verify := strings.HasPrefix(e.SSLMode, "verify")
	// MongoDB's protocol cannot ask whether there is TLS, so "prefer" means none.
	if verify || e.SSLMode == "require" {
		query.Set("tls", "true")
		query.Set("tlsInsecure", strconv.FormatBool(!verify))
	}
	return query
}

func mongoShell(_ Login, connectionString string) Shell {
	return Shell{
		Program: "mongosh",
		Args:    []string{"--nodb", "--shell", "--eval", "void (db = connect(process.env.DATABASE_URL))"},
		Env:     []string{"DATABASE_URL=" + connectionString},
	}
}

var mongoSnippets = []Snippet{
	cliSnippet("mongosh asks for the password", `mongosh {quoted-url-without-password}`),
	dotenvSnippet,
	nodeSnippet("mongodb", `import { MongoClient } from "mongodb";

const client = new MongoClient("{url}");
console.log(await client.db().listCollections().toArray());
await client.close();`),
	pythonSnippet("pymongo", `from pymongo import MongoClient

with MongoClient("{url}") as client:
    print(client.get_default_database().list_collection_names())`),
	goSnippet("go.mongodb.org/mongo-driver/v2/mongo", `import (
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

func connect() (*mongo.Client, error) {
	return mongo.Connect(options.Client().ApplyURI("{url}"))
}`),
}
