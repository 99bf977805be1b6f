package driver

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

// SSLModes are libpq's, which serve for every engine.
var SSLModes = []string{"prefer", "disable", "allow", "require", "verify-ca", "verify-full"}

// Outside is the URL of a database that Cubby did not make.
func Outside(login engine.Login, sslMode, authSource string) dburl.URL {
	address := dburl.URL{Scheme: login.Kind.Scheme(), User: login.User, Password: login.Password, Hosts: login.Address(), Database: login.Database}
	verify := strings.HasPrefix(sslMode, "verify")
	switch login.Kind {
	case engine.Postgres:
		address.Query = url.Values{"sslmode": {sslMode}}
	case engine.MariaDB:
		address.Query = url.Values{"sslmode": {strings.NewReplacer("allow", "prefer", "verify-ca", "verify-full").Replace(sslMode)}}
	case engine.Mongo:
		address.Query = url.Values{"authSource": {cmp.Or(authSource, "admin")}, "directConnection": {"true"}}
		// MongoDB's protocol cannot ask whether there is TLS, so prefer means none.
		if verify || sslMode == "require" {
			address.Query.Set("tls", "true")
			address.Query.Set("tlsInsecure", strconv.FormatBool(!verify))
		}
	}
	return address
}

// TryLogin logs in to the database that a URL names.
func TryLogin(ctx context.Context, kind engine.Kind, address dburl.URL) error {
	server, err := Open(kind, address)
	if err != nil {
		return err
	}
	defer server.Close()
	// Connect would look for a MongoDB user in admin alone.
	if kind == engine.Mongo {
		return server.Ping(ctx)
	}
	session, err := server.Connect(ctx, engine.Access{Database: address.Database, User: address.User, Password: address.Password})
	if err == nil {
		session.Close()
	}
	return err
}
