package engine

import (
	"net/url"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

// Route is what a client must know of a server besides one host and port. It is drawn from an
// admin's URL by a list of what may pass, so it holds no secret and no path of Cubby's machine.
type Route struct {
	// Hosts, if set, stands in a connection string for the host and port. It lists a MongoDB
	// deployment's members, or with SRV it is the name under which DNS lists them.
	Hosts string
	SRV   bool
	TLS   TLS
	// Options are further parameters of a connection string, encoded.
	Options string
}

// TLS is what an admin's URL demands of a connection.
type TLS int

const (
	// TLSOptional leaves it to the client.
	TLSOptional TLS = iota
	// TLSUnverified encrypts, and takes any certificate.
	TLSUnverified
	// TLSPrivate trusts an authority whose certificate a client must get from the operator.
	TLSPrivate
	// TLSPublic trusts the authorities that the system does.
	TLSPublic
)

// RouteOf reads the route in a URL.
func (k Kind) RouteOf(address dburl.URL) Route {
	// MongoDB's parameters, and MariaDB's values, ignore letter case.
	given := url.Values{}
	for name, values := range address.Query {
		given[strings.ToLower(name)] = values
	}
	switch k {
	case Mongo:
		return mongoRoute(address, given)
	case Postgres:
		return postgresRoute(given)
	default:
		// No parameter is added: clients share none for TLS, and several fail on one that they do not know.
		return Route{TLS: mariaDBTLS(given)}
	}
}

// ByOneAddress is the route for clients that are given one host and port in place of Hosts.
func (r Route) ByOneAddress() Route {
	options, _ := url.ParseQuery(r.Options) // It was encoded here.
	options.Del("srvServiceName")
	options.Del("srvMaxHosts")
	return Route{TLS: r.TLS, Options: options.Encode()}
}

// mongoOptions describe a deployment. The others are about the admin's login, files or taste.
var mongoOptions = []string{"replicaSet", "directConnection", "loadBalanced", "retryWrites", "srvServiceName", "srvMaxHosts"}

func mongoRoute(address dburl.URL, given url.Values) Route {
	route := Route{SRV: strings.HasSuffix(address.Scheme, "+srv")}
	if route.SRV || strings.Contains(address.Hosts, ",") {
		route.Hosts = address.Hosts
	}
	route.TLS = mongoTLS(route.SRV, given)

	options := url.Values{}
	for _, name := range mongoOptions {
		if value := given.Get(strings.ToLower(name)); value != "" {
			options.Set(name, value)
		}
	}
	if strings.EqualFold(given.Get("connect"), "direct") {
		options.Set("directConnection", "true")
	}
	if route.TLS != TLSOptional {
		options.Set("tls", "true")
	} else if route.SRV {
		options.Set("tls", "false")
	}
	if route.TLS == TLSUnverified {
		options.Set("tlsInsecure", "true")
	}
	route.Options = options.Encode()
	return route
}

// mongoTLS follows the driver, for which DNS or any file of certificates turns TLS on.
func mongoTLS(srv bool, given url.Values) TLS {
	asked := firstOf(given, "tls", "ssl")
	authority := firstOf(given, "tlscafile", "sslcertificateauthorityfile")
	identity := firstOf(given, "tlscertificatekeyfile", "sslclientcertificatekeyfile", "tlscertificatefile")
	implied := authority != "" || identity != "" || srv && asked != "false"
	switch {
	case asked != "true" && !implied:
		return TLSOptional
	case firstOf(given, "tlsinsecure", "sslinsecure") == "true":
		return TLSUnverified
	case authority != "":
		return TLSPrivate
	}
	return TLSPublic
}

// postgresRoute asks for no more than "require". With a stricter mode, libpq and JDBC refuse to
// connect until they are given a file of authorities.
func postgresRoute(given url.Values) Route {
	mode, authority := firstOf(given, "sslmode"), firstOf(given, "sslrootcert")
	verifies := strings.HasPrefix(mode, "verify-")
	route := Route{Options: "sslmode=require"}
	switch {
	case authority == "system", verifies && authority == "":
		route.TLS = TLSPublic
	case verifies, mode == "require" && authority != "":
		route.TLS = TLSPrivate
	case mode == "require":
		route.TLS = TLSUnverified
	default:
		return Route{}
	}
	return route
}

func mariaDBTLS(given url.Values) TLS {
	if firstOf(given, "ssl-ca", "sslrootcert") != "" {
		return TLSPrivate
	}
	switch firstOf(given, "tls", "sslmode", "ssl-mode") {
	case "true", "verify_identity", "verify-full":
		return TLSPublic
	case "skip-verify", "required", "require":
		return TLSUnverified
	}
	return TLSOptional
}

// firstOf gives, in lower case, the value of a parameter that has several names.
func firstOf(given url.Values, names ...string) string {
	for _, name := range names {
		if value := given.Get(name); value != "" {
			return strings.ToLower(value)
		}
	}
	return ""
}
