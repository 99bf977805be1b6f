package mariadb

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

const connectTimeout = 10 * time.Second

// tlsModes maps the spellings of the Go driver, MySQL's clients and libpq to the driver's.
var tlsModes = map[string]string{
	"false": "false", "disabled": "false", "disable": "false",
	"preferred": "preferred", "prefer": "preferred",
	"skip-verify": "skip-verify", "required": "skip-verify", "require": "skip-verify",
	"true": "true", "verify_identity": "true", "verify-full": "true",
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
		// The first defaults to a day.
		"lock_wait_timeout":        "1",
		"innodb_lock_wait_timeout": "1",
	}

	var caFile string
	for name := range admin.Query {
		value := admin.Query.Get(name)
		switch name {
		case "socket":
			config.Net, config.Addr = "unix", value
		case "tls", "sslmode", "ssl-mode":
			mode, ok := tlsModes[strings.ToLower(value)]
			if !ok || config.TLSConfig != "" {
				return nil, fmt.Errorf("the URL's %s must be one of true, skip-verify, preferred and false, given once", name)
			}
			config.TLSConfig = mode
		case "ssl-ca", "sslrootcert":
			caFile = value
		case "charset", "collation", "parseTime", "loc":
			// Common in an application's URL, and of no consequence to provisioning.
		default:
			// Ignoring a misspelt tls would send everything in the clear.
			return nil, fmt.Errorf("the URL has the unknown parameter %q; MariaDB's are tls, ssl-ca and socket", name)
		}
	}
	if host == "" && config.Net == "tcp" {
		return nil, errors.New("the URL needs a host or a socket parameter")
	}
	if caFile != "" {
		return config, trust(config, caFile, host)
	}
	return config, nil
}

// trust requires a certificate for host, signed by an authority in caFile.
func trust(config *mysql.Config, caFile, host string) error {
	if config.TLSConfig != "" && config.TLSConfig != "true" {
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

// RouteTo reads a URL.
func RouteTo(address dburl.URL) (Route, error) {
	config, err := driverConfig(address)
	if err != nil {
		return Route{}, err
	}
	route := Route{config.Net, config.Addr, config.TLS, config.TLSConfig == "preferred"}
	if host, _ := address.HostPort(0); route.TLS == nil && config.TLSConfig != "" && config.TLSConfig != "false" {
		route.TLS = &tls.Config{ServerName: host, InsecureSkipVerify: config.TLSConfig != "true", MinVersion: tls.VersionTLS12}
	}
	return route, nil
}
