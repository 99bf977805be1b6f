package operator_test

import (
	"log/slog"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// testTLS gives a certificate to a local Cubby that has one database on each engine.
func testTLS(t *testing.T, cubby *cubbytest.Cubby, user *cubbytest.User, databases map[string]cubbytest.Database) {
	require.NoError(t, cubby.Stop())
	require.NoError(t, cubby.Start())
	// Each holds a connection string for every engine. In the last, the gateway itself must use TLS.
	direct, shared, registered := map[string]string{}, map[string]string{}, map[string]string{}
	for kind, db := range databases {
		direct[kind] = db.URL
		shared[kind] = user.Share(t, db.ID, user, "read").URL
		registered[kind] = user.Share(t, user.Register(t, kind, db.URL), user, "read").URL
	}
	_, err := cubby.Store(t).Exec(t.Context(), `UPDATE registered_databases SET ssl_mode = 'require'`)
	require.NoError(t, err)
	for _, url := range registered {
		assert.False(t, cubbytest.LogsIn(url), "the servers have no TLS yet")
	}

	chain := restartWithCertificate(t, cubby)

	health := "https://" + cubby.Settings["LISTEN"] + access + "/health"
	out, err := exec.Command("curl", "-fsS", "--noproxy", "*", "--cacert", chain, health).CombinedOutput()
	require.NoError(t, err, string(out))
	for _, urls := range []map[string]string{direct, shared} {
		address, err := dburl.Parse(urls["mariadb"] + "?ssl-ca=" + chain)
		require.NoError(t, err)
		assert.NoError(t, driver.TryLogin(t.Context(), engine.MariaDB, address))
		assert.Equal(t, 1, cubbytest.Records(t, urls["postgres"]+"?sslmode=verify-full&sslrootcert="+chain))
		assert.Equal(t, 1, cubbytest.Records(t, urls["mongo"]+"&tls=true&tlsCAFile="+chain))
		for _, url := range urls {
			assert.True(t, cubbytest.LogsIn(url), "TLS is offered, not required")
		}
	}
	for _, url := range registered {
		assert.Equal(t, 1, cubbytest.Records(t, url), "the gateway requires TLS upstream")
	}
}

// restartWithCertificate gives the path of the certificate. The start after this one is without it.
func restartWithCertificate(t *testing.T, cubby *cubbytest.Cubby) string {
	require.NoError(t, cubby.Stop())
	dir, err := supervisor.Open(cubby.Data, slog.Default())
	require.NoError(t, err)
	_, err = dir.SelfSigned("127.0.0.1")
	assert.NoError(t, dir.Close())
	require.NoError(t, err)

	chain := filepath.Join(cubby.Data, "self-signed.crt")
	cubby.Settings["TLS_CERT"] = chain
	cubby.Settings["TLS_KEY"] = filepath.Join(cubby.Data, "self-signed.key")
	require.NoError(t, cubby.Start())
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = "", ""
	return chain
}
