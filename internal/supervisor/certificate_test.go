package supervisor_test

import (
	"crypto/x509"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func selfSigned(t *testing.T, dir *supervisor.Dir, host string) *x509.Certificate {
	t.Helper()
	certificate, err := dir.SelfSigned(host)
	require.NoError(t, err)
	return certificate.Config().Certificates[0].Leaf
}

func TestTheSelfSignedCertificateChangesOnlyForAHostThatItDoesNotName(t *testing.T) {
	t.Parallel()
	dir := open(t, testserver.TempDir(t))
	first := selfSigned(t, dir, "127.0.0.1")

	named := selfSigned(t, dir, "db.example")
	assert.False(t, named.Equal(first))
	assert.False(t, named.IsCA)
	for _, host := range []string{"db.example", "localhost", "127.0.0.1", "::1"} {
		assert.NoError(t, named.VerifyHostname(host))
		assert.True(t, selfSigned(t, dir, host).Equal(named), host)
	}
	assert.NoError(t, selfSigned(t, dir, "192.0.2.7").VerifyHostname("192.0.2.7"))
}

func TestASelfSignedCertificateThatCannotBeSavedStillServes(t *testing.T) {
	t.Parallel()
	dir := open(t, testserver.TempDir(t))
	require.NoError(t, os.Mkdir(filepath.Join(dir.Path(), "self-signed.key"), 0o700))
	assert.NoError(t, selfSigned(t, dir, "db.example").VerifyHostname("db.example"))
}
