package engine

import (
	"cmp"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

// Login is all that a client needs to connect.
type Login struct {
	Kind     Kind
	Host     string
	Port     int
	Database string
	User     string
	Password string
	// Route is zero for a local server and for the gateway.
	Route Route
}

// Address is the host and port in the form that dialers take.
func (l Login) Address() string { return net.JoinHostPort(l.Host, strconv.Itoa(l.Port)) }

// URL is the connection string.
func (l Login) URL() string {
	d := l.Kind.Descriptor()
	u := url.URL{
		Scheme:   d.Scheme,
		User:     url.UserPassword(l.User, l.Password),
		Host:     cmp.Or(l.Route.Hosts, l.Address()),
		Path:     "/" + l.Database,
		RawQuery: strings.Trim(d.Query+"&"+l.Route.Options, "&"),
	}
	if l.Route.SRV {
		u.Scheme += "+srv"
	}
	return u.String()
}

// ExternalURL is the address of a database that Cubby did not make.
func (l Login) ExternalURL(external External) dburl.URL {
	d := l.Kind.Descriptor()
	return dburl.URL{
		Scheme:   d.Scheme,
		User:     l.User,
		Password: l.Password,
		Hosts:    l.Address(),
		Database: l.Database,
		Query:    d.ExternalQuery(external),
	}
}

// As turns an admin's URL into that of a tenant or a guest on the same server.
func (k Kind) As(admin dburl.URL, database, user, password string) dburl.URL {
	query, _ := url.ParseQuery(k.Descriptor().Query) // It is a constant.
	for name, values := range ForAnyMode(admin.Query) {
		if !isLoginParameter(name) {
			query[name] = values
		}
	}
	return dburl.URL{Scheme: admin.Scheme, Hosts: admin.Hosts, Database: database, User: user, Password: password, Query: query}
}

// isLoginParameter reports whether a URL's parameter says who logs in, rather than how to connect.
func isLoginParameter(name string) bool {
	return strings.HasPrefix(strings.ToLower(name), "auth") || slices.Contains([]string{"user", "password", "dbname"}, name)
}

// ForAnyMode gives a URL's parameters for a login that may be read-only. PostgreSQL's drivers would take
// the server for a standby then, so they are told to look for the primary instead.
func ForAnyMode(query url.Values) url.Values {
	const target = "target_session_attrs"
	if query.Get(target) != "read-write" {
		return query
	}
	changed := maps.Clone(query)
	changed.Set(target, "primary")
	return changed
}
