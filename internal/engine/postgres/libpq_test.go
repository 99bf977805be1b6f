package postgres_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/postgres"
	"github.com/cubbydb/cubby/internal/engine/tool"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// certificate is valid for 127.0.0.1, and not for localhost. Everybody may read its key file, which libpq would refuse.
type certificate struct {
	tls.Certificate
	chainFile, keyFile string
}

func newCertificate(t *testing.T) certificate {
	t.Helper()
	source := httptest.NewTLSServer(nil)
	source.Close()
	dir := t.TempDir()
	c := certificate{source.TLS.Certificates[0], filepath.Join(dir, "chain.pem"), filepath.Join(dir, "key.pem")}
	key, err := x509.MarshalPKCS8PrivateKey(c.PrivateKey)
	require.NoError(t, err)
	write := func(path, kind string, content []byte) {
		require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), 0o644))
	}
	write(c.chainFile, "CERTIFICATE", source.Certificate().Raw)
	write(c.keyFile, "PRIVATE KEY", key)
	return c
}

// front listens before the test's server, and gives its port. Each client passes through open first.
func front(t *testing.T, open func(client net.Conn) net.Conn) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	forward := func(client net.Conn) {
		defer client.Close()
		upstream, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Addr())
		if err != nil {
			return
		}
		opened := open(client)
		go func() {
			_, _ = io.Copy(upstream, opened)
			_ = upstream.Close()
		}()
		_, _ = io.Copy(opened, upstream)
	}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go forward(client)
		}
	}()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

// tlsFront is a front that takes nothing but TLS.
func tlsFront(t *testing.T, c certificate, clients tls.ClientAuthType) string {
	t.Helper()
	const requestBytes = 8
	return front(t, func(client net.Conn) net.Conn {
		_, _ = io.CopyN(io.Discard, client, requestBytes)
		_, _ = client.Write([]byte("S"))
		return tls.Server(client, &tls.Config{Certificates: []tls.Certificate{c.Certificate}, ClientAuth: clients})
	})
}

// openAt opens an engine as the test's admin, at what follows the @ of a URL.
func openAt(t *testing.T, address string) *postgres.Engine {
	t.Helper()
	admin, err := dburl.Parse("postgres://" + address)
	require.NoError(t, err)
	admin.User, admin.Password = testserver.AdminUser, testserver.AdminPassword
	e, err := postgres.Open(admin)
	require.NoError(t, err)
	t.Cleanup(e.Close)
	return e
}

// psql gives the output of commands. A backslash command may name the variables of the connection.
func psql(t *testing.T, e *postgres.Engine, as engine.Access, script string) (string, error) {
	t.Helper()
	command := tool.Command{Name: "psql", Args: []string{"-XAtq", "--set=ON_ERROR_STOP=1"}, Input: strings.NewReader(script)}
	var output strings.Builder
	err := postgres.ReadAs(e, t.Context(), as, command, func(r io.Reader) error {
		_, err := io.Copy(&output, r)
		return err
	})
	return strings.TrimSpace(output.String()), err
}

// It sets variables of the process, so it runs before the parallel tests.
func TestProgramsConnectExactlyWhereCubbyDoes(t *testing.T) {
	tenant := external(t).Create(t)
	as := engine.Access{Database: tenant.Database, User: tenant.User, Password: tenant.Password}
	c := newCertificate(t)
	t.Setenv("SSL_CERT_FILE", c.chainFile)
	port, strictPort := tlsFront(t, c, tls.NoClientCert), tlsFront(t, c, tls.RequireAnyClientCert)
	closedPort := strconv.Itoa(testserver.FreePort(t))

	t.Run("a dump trusts the system's roots", func(t *testing.T) {
		var dump strings.Builder
		_, err := openAt(t, "127.0.0.1:"+port+"/?sslmode=verify-full").Dump(t.Context(), as, &dump)
		require.NoError(t, err)
		assert.Contains(t, dump.String(), "CREATE TABLE public.records")
	})
	for name, c := range map[string]struct {
		address, refusal string
		env              map[string]string
	}{
		"the system's roots by name": {address: "127.0.0.1:" + port + "/?sslrootcert=system"},
		"verify-ca takes any name":   {address: "localhost:" + port + "/?sslmode=verify-ca&sslrootcert=" + c.chainFile},
		"several hosts":              {address: "127.0.0.1:" + closedPort + ",127.0.0.1:" + port + "/?sslmode=verify-full"},
		"a client certificate": {
			address: "127.0.0.1:" + strictPort + "/?sslmode=require&sslcert=" + c.chainFile + "&sslkey=" + c.keyFile,
		},
		"variables": {address: "/", env: map[string]string{"PGHOST": "127.0.0.1", "PGPORT": port, "PGSSLMODE": "verify-full"}},
		"a variable demands the right name": {
			address: "localhost:" + port + "/", env: map[string]string{"PGSSLMODE": "verify-full"}, refusal: "not localhost",
		},
		"TLS is demanded":           {address: server.Addr() + "/?sslmode=require", refusal: "refused TLS"},
		"another login is demanded": {address: server.Addr() + "/?require_auth=md5", refusal: "require_auth"},
	} {
		t.Run(name, func(t *testing.T) {
			for name, value := range c.env {
				t.Setenv(name, value)
			}
			output, err := psql(t, openAt(t, c.address), as, "SELECT current_user, count(*) FROM records")
			if c.refusal != "" {
				require.ErrorContains(t, err, c.refusal)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, tenant.User+"|1", output)
		})
	}
	t.Run("the way through Cubby needs the password", func(t *testing.T) {
		_, err := psql(t, openAt(t, server.Addr()), as, `\connect -reuse-previous=on password=wrong`)
		require.ErrorContains(t, err, "the password is wrong")
	})
}
