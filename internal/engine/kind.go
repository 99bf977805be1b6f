package engine

import (
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

// Kind names an engine. Its values are the canonical spellings of the API.
type Kind string

// The engines that Cubby knows.
const (
	MariaDB  Kind = "mariadb"
	Postgres Kind = "postgres"
	Mongo    Kind = "mongo"
)

// Kinds lists every engine, the default first.
var Kinds = []Kind{MariaDB, Postgres, Mongo}

type traits struct {
	title, alias, letter, scheme, query string
	port, gatewayPort                   int
}

var traitsOf = map[Kind]traits{
	MariaDB:  {title: "MariaDB", alias: "mysql", letter: "m", scheme: "mysql", port: 3306, gatewayPort: 6306},
	Postgres: {title: "PostgreSQL", alias: "postgresql", letter: "p", scheme: "postgresql", port: 5432, gatewayPort: 6432},
	Mongo:    {title: "MongoDB", alias: "mongodb", letter: "g", scheme: "mongodb", port: 27017, gatewayPort: 6017, query: "authSource=admin"},
}

// ParseKind reads an engine's name or alias in any letter case.
func ParseKind(name string) (Kind, bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	for kind, t := range traitsOf {
		if name == string(kind) || name == t.alias {
			return kind, true
		}
	}
	return "", false
}

// Title is the engine's name as people write it.
func (k Kind) Title() string { return traitsOf[k].title }

// DefaultPort is where the engine's clients look first.
func (k Kind) DefaultPort() int { return traitsOf[k].port }

// GatewayPort is where the gateway listens for the engine, unless that is taken.
func (k Kind) GatewayPort() int { return traitsOf[k].gatewayPort }

// Names gives the database and user names of an account's nth database on this engine.
func (k Kind) Names(slug string, n int) (database, user string) {
	database = "u" + traitsOf[k].letter + "_" + slug + "_" + strconv.Itoa(n)
	return database, "d" + database
}

// Login is all that a client needs to connect.
type Login struct {
	Kind     Kind
	Host     string
	Port     int
	Database string
	User     string
	Password string
}

// Address is the host and port in the form that dialers take.
func (l Login) Address() string { return net.JoinHostPort(l.Host, strconv.Itoa(l.Port)) }

// URL is the connection string.
func (l Login) URL() string {
	t := traitsOf[l.Kind]
	u := url.URL{
		Scheme:   t.scheme,
		User:     url.UserPassword(l.User, l.Password),
		Host:     l.Address(),
		Path:     "/" + l.Database,
		RawQuery: t.query,
	}
	return u.String()
}

// Scheme starts the engine's URLs.
func (k Kind) Scheme() string { return traitsOf[k].scheme }

// As is an admin's URL, turned into that of a tenant or a guest on the same server.
func (k Kind) As(admin dburl.URL, database, user, password string) dburl.URL {
	query, _ := url.ParseQuery(traitsOf[k].query)
	for name, values := range admin.Query {
		if !strings.HasPrefix(name, "auth") && !slices.Contains([]string{"user", "password", "dbname"}, name) {
			query[name] = values
		}
	}
	admin.Database, admin.User, admin.Password, admin.Query = database, user, password, query
	return admin
}
