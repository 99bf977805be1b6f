package postgres_test

import (
	"io"
	"net"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/postgres"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

var serverVersion = regexp.MustCompile("server_version\x00\\d\\d")

// fromTheFuture is a client's connection, on which the server says that it is version 99.
type fromTheFuture struct{ net.Conn }

func (c fromTheFuture) Write(p []byte) (int, error) {
	return c.Conn.Write(serverVersion.ReplaceAll(p, []byte("server_version\x0099")))
}

func TestAServerNewerThanPgDumpIsAWarningThatNamesTheFix(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	port := front(t, func(client net.Conn) net.Conn { return fromTheFuture{client} })
	future := openAt(t, "127.0.0.1:"+port+"/?sslmode=disable")

	warnings, err := future.Check(t.Context())
	require.NoError(t, err)
	assert.Contains(t, strings.Join(warnings, "\n"), "the server is version 99; install the client programs of PostgreSQL 99")
	as := engine.Access{Database: tenant.Database, User: tenant.User, Password: tenant.Password}
	// A whole Dump would first send this server settings that only a newer one knows.
	err = postgres.ReadAs(future, t.Context(), as, tool.Command{Name: "pg_dump"}, func(io.Reader) error { return nil })
	assert.Equal(t, fault.Unavailable, fault.From(err).Kind)

	warnings, err = f.Engine.Check(t.Context())
	require.NoError(t, err)
	assert.NotContains(t, strings.Join(warnings, "\n"), "pg_dump")
}
