// Package testserver gives tests real PostgreSQL and MariaDB servers.
//
// A server takes seconds to make, so a package shares one from TestMain:
//
//	func TestMain(m *testing.M) {
//		pg = testserver.Must(testserver.Postgres())
//		defer pg.Close()
//		m.Run()
//	}
package testserver

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/supervisor"
)

const (
	// AdminUser is the login in AdminURL.
	AdminUser = "provisioner"
	// AdminPassword holds the characters that break careless handling of URLs.
	AdminPassword = "p@ss:w/o#r%d-4dmin"
	// Connections is enough for any test. The default follows the machine's memory, and more make each login dearer.
	Connections = 300

	// cacheBytes is small, because a server pays for each page of a large cache as it first touches it.
	cacheBytes = 32 << 20

	loopback = "127.0.0.1"
	timeout  = 2 * time.Minute
)

// Server is a running server in a temporary directory.
type Server struct {
	Host string
	Port int
	// SuperURL logs in as a superuser, over the unix socket.
	SuperURL string
	// AdminURL logs in over TCP with only the rights that provisioning needs.
	AdminURL string

	dir    *supervisor.Dir
	server *supervisor.Server
	exec   execFunc
}

// execFunc logs in by url and runs statements in order.
type execFunc func(ctx context.Context, url string, statements ...string) error

// Must is for TestMain, where a server that does not start ends the run.
func Must(s *Server, err error) *Server {
	if err != nil {
		panic(err)
	}
	return s
}

// recipe is how to make one kind of server.
type recipe struct {
	folder  Folder
	server  func(*supervisor.Dir, supervisor.Listen) *supervisor.Server
	exec    execFunc
	withTLS bool
	// scheme, database and query go into AdminURL.
	scheme   string
	database string
	query    url.Values
	// setUp makes the login of AdminURL.
	setUp []string
}

func start(r recipe) (*Server, error) {
	port, err := supervisor.FreePort(loopback)
	if err != nil {
		return nil, err
	}
	path, err := MakeTempDir()
	if err != nil {
		return nil, err
	}
	if err := Seed(path, r.folder); err != nil {
		return nil, errors.Join(err, os.RemoveAll(path))
	}
	dir, err := supervisor.Open(path, slog.Default())
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(path))
	}
	s := &Server{Host: loopback, Port: port, dir: dir, exec: r.exec}
	listen := supervisor.Listen{Host: loopback, Port: port, Connections: Connections, CacheBytes: cacheBytes}
	if r.withTLS {
		listen.TLS, err = dir.SelfSigned(loopback)
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	s.server = r.server(dir, listen)
	s.SuperURL = s.server.URL()
	s.AdminURL = dburl.URL{
		Scheme:   r.scheme,
		User:     AdminUser,
		Password: AdminPassword,
		Hosts:    s.Addr(),
		Database: r.database,
		Query:    r.query,
	}.Encode()
	if err := s.Start(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.Exec(r.setUp...); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Addr is the server's host:port.
func (s *Server) Addr() string { return net.JoinHostPort(s.Host, strconv.Itoa(s.Port)) }

// Exec runs statements in order as the superuser.
func (s *Server) Exec(statements ...string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return s.exec(ctx, s.SuperURL, statements...)
}

// Stop begins an outage.
func (s *Server) Stop() { s.server.Stop() }

// Start ends an outage. The address and the data are as before.
func (s *Server) Start() error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return s.server.Start(ctx)
}

// Pause hangs the server: connections open, but nothing answers.
func (s *Server) Pause() { s.server.Signal(syscall.SIGSTOP) }

// Resume undoes Pause.
func (s *Server) Resume() { s.server.Signal(syscall.SIGCONT) }

// Close stops the server and deletes its data.
func (s *Server) Close() error { return errors.Join(s.dir.Close(), os.RemoveAll(s.dir.Path())) }

// FreePort is a loopback port on which nothing listens.
func FreePort(t testing.TB) int {
	t.Helper()
	port, err := supervisor.FreePort(loopback)
	require.NoError(t, err)
	return port
}
