// Package docdb is the bundled Mongo engine: a MongoDB server that keeps its data in PostgreSQL.
//
// FerretDB runs the queries, in one child process for each database. It has no authorisation, so
// clients reach only this front, which logs them in, checks each command against their roles, and
// refuses what FerretDB is known to answer wrongly.
package docdb

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/docdb/ferret"
)

// Options configures a Server.
type Options struct {
	// Postgres logs in as a superuser of the PostgreSQL that holds the data.
	Postgres dburl.URL
	Host     string
	Port     int
	// TLS, if set, is offered beside plain text.
	TLS *tls.Config
	Log *slog.Logger
}

// Server is the bundled engine. Its methods are safe for concurrent use.
type Server struct {
	options      Options
	rootPassword string

	mu      sync.Mutex
	running *front
}

// New prepares a server. Root's password is random, and is never stored.
func New(options Options) *Server {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	return &Server{options: options, rootPassword: rand.Text()}
}

// URL is root's URL. It is valid before Start.
func (s *Server) URL() string {
	host := s.options.Host
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1" // A wildcard listener takes both IPv4 and IPv6.
	}
	hosts := net.JoinHostPort(host, strconv.Itoa(s.options.Port))
	return dburl.URL{Scheme: "mongodb", User: rootName, Password: s.rootPassword, Hosts: hosts, Database: adminDB}.Encode()
}

// Start returns once the server takes connections. PostgreSQL must be up, and ctx bounds only
// the start. After a failure or Stop, Start may be called again.
func (s *Server) Start(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running != nil {
		return nil
	}
	address := net.JoinHostPort(s.options.Host, strconv.Itoa(s.options.Port))
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("start the bundled Mongo engine: %w. Set CUBBY_MONGO_PORT to a free port", err)
	}
	logins, err := openDirectory(ctx, s.options.Postgres, s.rootPassword)
	if err != nil {
		_ = listener.Close()
		return fmt.Errorf("load the bundled Mongo engine's users: %w", err)
	}
	pool, err := ferret.Open(ferret.Options{Postgres: s.options.Postgres, Log: s.options.Log})
	if err != nil {
		_ = listener.Close()
		logins.close()
		return fmt.Errorf("start the bundled Mongo engine: %w", err)
	}
	f := &front{tls: s.options.TLS, log: s.options.Log, listener: listener, directory: logins, pool: pool}
	f.ctx, f.cancel = context.WithCancel(context.WithoutCancel(ctx))
	f.goroutines.Go(f.accept)
	s.running = f
	return nil
}

// Stop closes every connection and ends the children. It does nothing to a server that is not running.
func (s *Server) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	f := s.running
	if f == nil {
		return
	}
	s.running = nil
	f.cancel()
	_ = f.listener.Close()
	f.goroutines.Wait()
	f.cursors.kill(func(*cursor) bool { return true })
	f.pool.Close()
	f.directory.close()
}

// front is the state of a server from one Start to its Stop.
type front struct {
	ctx        context.Context
	cancel     context.CancelFunc
	goroutines sync.WaitGroup
	log        *slog.Logger
	tls        *tls.Config
	listener   net.Listener
	directory  *directory
	pool       *ferret.Pool
	clients    clients
	cursors    cursors
	databases  databases
}

func (f *front) accept() {
	for id := int32(1); ; id++ {
		socket, err := f.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			f.log.Warn("the bundled Mongo engine cannot accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		c := newClient(f, id, socket)
		f.clients.add(c)
		f.goroutines.Go(c.serve)
	}
}
