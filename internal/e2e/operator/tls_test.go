package operator_test

import (
	"errors"
	"log/slog"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/local"
)

// testTLS restarts a local Cubby that has one database on each engine.
func testTLS(t *testing.T, cubby *cubbytest.Cubby, user *cubbytest.User, databases []cubbytest.Database) {
	shared := user.Share(t, databases[1].ID, user, "read")
	require.NoError(t, cubby.Stop())
	dir, err := local.Open(cubby.Data, slog.Default())
	require.NoError(t, err)
	_, err = dir.SelfSigned("127.0.0.1")
	require.NoError(t, errors.Join(err, dir.Close()))
	chain := filepath.Join(cubby.Data, "self-signed.crt")
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = chain, filepath.Join(cubby.Data, "self-signed.key")
	require.NoError(t, cubby.Start())
	cubby.Settings["TLS_CERT"], cubby.Settings["TLS_KEY"] = "", ""

	out, err := exec.Command("curl", "-fsS", "--noproxy", "*", "--cacert", chain, "https://"+cubby.Settings["LISTEN"]+access+"/health").CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Equal(t, 1, cubbytest.Records(t, databases[1].URL+"?sslmode=verify-full&sslrootcert="+chain))
	assert.Equal(t, 1, cubbytest.Records(t, databases[2].URL+"&tls=true&tlsCAFile="+chain))
	address, err := dburl.Parse(databases[0].URL + "?ssl-ca=" + chain)
	require.NoError(t, err)
	verifying, err := driver.Open(engine.MariaDB, address)
	require.NoError(t, err)
	defer verifying.Close()
	assert.NoError(t, verifying.Ping(t.Context()))
	assert.Equal(t, 1, cubbytest.Records(t, shared.URL+"?sslmode=verify-full&sslrootcert="+chain))
	for _, db := range databases {
		assert.True(t, cubbytest.LogsIn(db.URL), "TLS is offered, not required")
	}
}
