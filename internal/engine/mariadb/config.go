package mariadb

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

const connectTimeout = 10 * time.Second

// The driver's modes of TLS. An empty mode is off too.
const (
	tlsOff        = "false"
	tlsPreferred  = "preferred"
	tlsUnverified = "skip-verify"
	tlsVerified   = "true"
)

// tlsModes maps the spellings of the Go driver, MySQL's clients and libpq to the driver's.
var tlsModes = map[string]string{
	"false": tlsOff, "disabled": tlsOff, "disable": tlsOff,
	"preferred": tlsPreferred, "prefer": tlsPreferred,
	"skip-verify": tlsUnverified, "required": tlsUnverified, "require": tlsUnverified,
	"true": tlsVerified, "verify_identity": tlsVerified, "verify-full": tlsVerified,
}

func driverConfig(admin dburl.URL) (*mysql.Config, error) {
	if admin.Scheme != "mysql" && admin.Scheme != "mariadb" {
		return nil, errors.New("a MariaDB URL starts with mysql:// or mariadb://")
	}
	if strings.Contains(admin.Hosts, ",") {
		return nil, errors.New("a MariaDB URL names one host")
	}
	host, port := admin.HostPort(engine.MariaDB.DefaultPort())

	config := mysql.NewConfig()
	config.User, config.Passwd = admin.User, admin.Password
	config.Net, config.Addr = "tcp", net.JoinHostPort(host, strconv.Itoa(port))
	config.Timeout = connectTimeout
	config.InterpolateParams = true
	config.Logger = &mysql.NopLogger{} // What matters in its log also comes back as an error.
	config.Params = map[string]string{
		"autocommit": "1",
		// Quoting depends on the mode, and a GRANT must never make a user without a password.
		"sql_mode": "'NO_AUTO_CREATE_USER'",
		// By default the server waits a day for a table's lock.
		"lock_wait_timeout":        "1",
		"innodb_lock_wait_timeout": "1",
	}

	caFile, err := applyParameters(config, admin.Query)
	if err != nil {
		return nil, err
	}
	if host == "" && config.Net == "tcp" {
		return nil, errors.New("the URL needs a host or a socket parameter")
	}
	if caFile != "" {
		if err := trust(config, caFile, host); err != nil {
			return nil, err
		}
	}
	return config, nil
}

// applyParameters sets what a URL's query asks for, and gives the file of authorities that it names, if any.
func applyParameters(config *mysql.Config, query url.Values) (string, error) {
	var caFile string
	for name := range query {
		value := query.Get(name)
		switch name {
		case "socket":
			config.Net, config.Addr = "unix", value
		case "tls", "sslmode", "ssl-mode":
			mode, ok := tlsModes[strings.ToLower(value)]
			if !ok || config.TLSConfig != "" {
				return "", fmt.Errorf("the URL's %s must be one of true, skip-verify, preferred and false, given once", name)
			}
			config.TLSConfig = mode
		case "ssl-ca", "sslrootcert":
			caFile = value
		case "charset", "collation", "parseTime", "loc":
			// These are common in an application's URL, and of no consequence to provisioning.
		default:
			// Ignoring a misspelt tls would send everything in the clear.
			return "", fmt.Errorf("the URL has the unknown parameter %q; MariaDB's are tls, ssl-ca and socket", name)
		}
	}
	return caFile, nil
}

// trust requires a certificate for host, signed by an authority in caFile.
func trust(config *mysql.Config, caFile, host string) error {
	if config.TLSConfig != "" && config.TLSConfig != tlsVerified {
		return errors.New("the URL's ssl-ca needs tls=true")
	}
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return fmt.Errorf("read the URL's ssl-ca: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return errors.New("the URL's ssl-ca holds no PEM certificate")
	}
	config.TLS = &tls.Config{RootCAs: roots, ServerName: host, MinVersion: tls.VersionTLS12}
	return nil
}

// Route is how to reach a server, for those who speak its protocol themselves.
type Route struct {
	Network, Address string
	TLS              *tls.Config
	// TLSOptional allows plain text to a server that has no TLS.
	TLSOptional bool
}

// RouteTo reads the route to a server from its URL.
func RouteTo(address dburl.URL) (Route, error) {
	config, err := driverConfig(address)
	if err != nil {
		return Route{}, err
	}
	mode := config.TLSConfig
	route := Route{Network: config.Net, Address: config.Addr, TLS: config.TLS, TLSOptional: mode == tlsPreferred}
	if route.TLS == nil && mode != "" && mode != tlsOff {
		host, _ := address.HostPort(0)
		route.TLS = &tls.Config{ServerName: host, InsecureSkipVerify: mode != tlsVerified, MinVersion: tls.VersionTLS12}
	}
	return route, nil
}
