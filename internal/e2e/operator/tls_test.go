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

// testTLS takes a local Cubby that has one database on each engine, first without a certificate and then with one.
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
	for _, urls := range []map[string]string{direct, shared} {
		assertOffersTLS(t, urls, filepath.Join(cubby.Data, "self-signed.crt"))
	}
	store := cubby.Store(t)
	_, err := store.Exec(t.Context(), `UPDATE registered_databases SET ssl_mode = 'verify-full'`)
	require.NoError(t, err)
	for _, url := range registered {
		assert.False(t, cubbytest.LogsIn(url), "no authority has signed the servers' certificate")
	}
	_, err = store.Exec(t.Context(), `UPDATE registered_databases SET ssl_mode = 'require'`)
	require.NoError(t, err)

	chain := restartWithCertificate(t, cubby)

	health := "https://" + cubby.Settings["LISTEN"] + access + "/health"
	out, err := exec.Command("curl", "-fsS", "--noproxy", "*", "--cacert", chain, health).CombinedOutput()
	require.NoError(t, err, string(out))
	for _, urls := range []map[string]string{direct, shared} {
		assertOffersTLS(t, urls, chain)
	}
	for _, url := range registered {
		assert.Equal(t, 1, cubbytest.Records(t, url), "the gateway requires TLS upstream")
	}
}

// assertOffersTLS logs in to every engine both in plain text and by verifying the certificate in the file chain.
func assertOffersTLS(t *testing.T, urls map[string]string, chain string) {
	t.Helper()
	address, err := dburl.Parse(urls["mariadb"] + "?ssl-ca=" + chain)
	require.NoError(t, err)
	assert.NoError(t, driver.TryLogin(t.Context(), engine.MariaDB, address))
	assert.Equal(t, 1, cubbytest.Records(t, urls["postgres"]+"?sslmode=verify-full&sslrootcert="+chain))
	assert.Equal(t, 1, cubbytest.Records(t, urls["mongo"]+"&tls=true&tlsCAFile="+chain))
	for _, url := range urls {
		assert.True(t, cubbytest.LogsIn(url), "TLS is offered, not required")
	}
}

// restartWithCertificate gives the path of a certificate of the operator's. The start after this one is without it.
func restartWithCertificate(t *testing.T, cubby *cubbytest.Cubby) string {
	require.NoError(t, cubby.Stop())
	elsewhere, err := supervisor.Open(t.TempDir(), slog.Default())
	require.NoError(t, err)
	_, err = elsewhere.SelfSigned("127.0.0.1")
	assert.NoError(t, elsewhere.Close())
	require.NoError(t, err)

	chain := filepath.Join(elsewhere.Path(), "self-signed.crt")
	cubby.Settings["TLS_CERT"] = chain
	cubby.Settings["TLS_KEY"] = filepath.Join(elsewhere.Path(), "self-signed.key")
	require.NoError(t, cubby.Start())
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = "", ""
	return chain
}
