package operator_test

import (
	"errors"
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

// testTLS restarts a local Cubby that has one database on each engine.
func testTLS(t *testing.T, cubby *cubbytest.Cubby, user *cubbytest.User, databases []cubbytest.Database) {
	require.NoError(t, errors.Join(cubby.Stop(), cubby.Start()))
	var direct, shared []string
	for _, db := range databases {
		direct, shared = append(direct, db.URL), append(shared, user.Share(t, db.ID, user, "read").URL)
	}
	var overTLS []string
	for i, kind := range cubbytest.Engines {
		overTLS = append(overTLS, user.Share(t, user.Register(t, kind, direct[i]), user, "read").URL)
	}
	_, err := cubby.Store(t).Exec(t.Context(), `UPDATE registered_databases SET ssl_mode = 'require'`)
	require.NoError(t, err)
	for _, url := range overTLS {
		assert.False(t, cubbytest.LogsIn(url), "the servers have no TLS yet")
	}
	require.NoError(t, cubby.Stop())
	dir, err := supervisor.Open(cubby.Data, slog.Default())
	require.NoError(t, err)
	_, err = dir.SelfSigned("127.0.0.1")
	require.NoError(t, errors.Join(err, dir.Close()))
	chain := filepath.Join(cubby.Data, "self-signed.crt")
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = chain, filepath.Join(cubby.Data, "self-signed.key")
	require.NoError(t, cubby.Start())
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = "", ""

	out, err := exec.Command("curl", "-fsS", "--noproxy", "*", "--cacert", chain, "https://"+cubby.Settings["LISTEN"]+access+"/health").CombinedOutput()
	require.NoError(t, err, string(out))
	for _, urls := range [][]string{direct, shared} {
		address, err := dburl.Parse(urls[0] + "?ssl-ca=" + chain)
		require.NoError(t, err)
		assert.NoError(t, driver.TryLogin(t.Context(), engine.MariaDB, address))
		assert.Equal(t, 1, cubbytest.Records(t, urls[1]+"?sslmode=verify-full&sslrootcert="+chain))
		assert.Equal(t, 1, cubbytest.Records(t, urls[2]+"&tls=true&tlsCAFile="+chain))
		for _, url := range urls {
			assert.True(t, cubbytest.LogsIn(url), "TLS is offered, not required")
		}
	}
	for _, url := range overTLS {
		assert.Equal(t, 1, cubbytest.Records(t, url), "the gateway requires TLS upstream")
	}
}
