package mariadb

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

func TestDriverConfig(t *testing.T) {
	type route struct{ network, address, tls string }
	for raw, want := range map[string]route{
		"mysql://a:p@db.example/":                           {"tcp", "db.example:3306", ""},
		"mariadb://a:p@[::1]:7/app?tls=true&parseTime=true": {"tcp", "[::1]:7", "true"},
		"mysql://a:p@db.example/?ssl-mode=REQUIRED":         {"tcp", "db.example:3306", "skip-verify"},
		"mysql://a:p@db.example/?sslmode=verify-full":       {"tcp", "db.example:3306", "true"},
		"mysql://a:p@/?socket=/run/my.sock":                 {"unix", "/run/my.sock", ""},
	} {
		admin, err := dburl.Parse(raw)
		require.NoError(t, err)
		config, err := driverConfig(admin)
		require.NoError(t, err, raw)
		assert.Equal(t, want, route{config.Net, config.Addr, config.TLSConfig}, raw)
	}
}

func TestOpenRefusesABadURL(t *testing.T) {
	for raw, want := range map[string]string{
		"postgres://a:s3cret@db.example/":                       "mysql://",
		"mysql://a:s3cret@/":                                    "needs a host",
		"mysql://a:s3cret@one,two/":                             "one host",
		"mysql://a:s3cret@db.example/?tls=sometimes":            "tls must be",
		"mysql://a:s3cret@db.example/?tls=true&sslmode=disable": "given once",
		"mysql://a:s3cret@db.example/?tsl=true":                 `unknown parameter "tsl"`,
		"mysql://a:s3cret@db.example/?ssl-ca=config.go":         "no PEM certificate",
		"mysql://a:s3cret@db.example/?ssl-ca=ca.pem&tls=false":  "needs tls=true",
	} {
		admin, err := dburl.Parse(raw)
		require.NoError(t, err)
		_, err = Open(admin)
		require.ErrorContains(t, err, want, raw)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}
