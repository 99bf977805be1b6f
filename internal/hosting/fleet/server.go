package fleet

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// callTimeout leaves room to undo a failed call and still answer within ten seconds.
	callTimeout = 7 * time.Second
	// parallelCalls bounds what a hung server can tie up of the store's connections.
	parallelCalls = 4
)

// Endpoint is how Cubby and its tenants reach a server.
type Endpoint struct {
	Kind   engine.Kind
	Engine engine.Engine
	// Admin is how Cubby reaches it.
	Admin dburl.URL
	// Host and Port go into connection strings.
	Host string
	Port int
	// Route goes into them too.
	Route engine.Route
	// Bundled marks the stand-in for MongoDB, which people must be told about.
	Bundled bool
	// External is set for a server that Cubby did not set up. It takes no database before its trial.
	External bool
	// StartFailure is set for a local server. It says why the server is not running, or gives nil if it is.
	StartFailure func() error
	// Folder holds a local server's files, and is empty for an external one.
	Folder string
	// These are set for a local SQL server. TempFiles gives the bytes in temporary files of each engine.Activity's
	// Process, and under 0 those of the files that all share. BytesWritten is all that a Process has written to any file.
	TempFiles    func() (map[int]int64, error)
	BytesWritten func(process int) int64
	// TempTables is set likewise. It gives the size of an engine.TempTableHost's one file, and its cap.
	TempTables func() (bytes, limit int64)
}

// NewEndpoint opens a provisioner, which does not connect yet.
func NewEndpoint(kind engine.Kind, admin dburl.URL, host string, port int) (Endpoint, error) {
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	provisioner, err := driver.Open(kind, admin)
	return Endpoint{Kind: kind, Engine: provisioner, Admin: admin, Host: host, Port: port, Route: kind.RouteOf(admin)}, err
}

// published is the endpoint as tenants are told of it. DB_HOST is one name for every engine, so it cannot
// stand for a list of members. A server's own public host or port does.
func (e Endpoint) published(row store.Server) Endpoint {
	if e.Route.Hosts != "" {
		e.Host, e.Port = e.Admin.HostPort(e.Kind.DefaultPort())
	}
	if row.PublicHost != "" || row.PublicPort != 0 {
		e.Route = e.Route.ByOneAddress()
	}
	e.Host = cmp.Or(row.PublicHost, e.Host)
	e.Port = cmp.Or(row.PublicPort, e.Port)
	return e
}

// Server is a database server that databases are placed on.
type Server struct {
	ID id.ID
	Endpoint

	fleet *Fleet
	// row is the record that the server was made from.
	row      store.Server
	log      *slog.Logger
	calls    chan struct{}
	checked  atomic.Bool
	draining atomic.Bool
	problem  atomic.Pointer[error]
	// loggedInAt is when the server last took a new login, in Unix nanoseconds.
	loggedInAt atomic.Int64
	crowding   atomic.Pointer[engine.Load]
	// examined is set once a trial is known to have looked at its isolation, and trying while the watch runs one.
	examined, trying atomic.Bool
}

func (f *Fleet) newServer(row store.Server, endpoint Endpoint) *Server {
	return &Server{
		ID: row.ID, Endpoint: endpoint.published(row), fleet: f, row: row,
		log: f.log.With("engine", row.Engine, "server", row.ID), calls: make(chan struct{}, parallelCalls),
	}
}

// Create makes a tenant, from a spare if there is one.
func (s *Server) Create(ctx context.Context, t engine.Tenant) error {
	if stocker, ok := s.Engine.(engine.Stocker); ok {
		defer s.fleet.wakeRestock()
		if stocker.TakeSpare(ctx, s.fleet.sparePrefix, t) {
			return nil
		}
	}
	return s.Engine.Create(ctx, t)
}

// Problem is why the server was not ready when last asked. It is for operators alone.
func (s *Server) Problem() error {
	problem := s.problem.Load()
	if problem == nil {
		return nil
	}
	return *problem
}

// IsUp reports whether the server was ready when last asked.
func (s *Server) IsUp() bool { return s.Problem() == nil }

// Call runs fn under a deadline, when the server has room for it. It explains a failure.
func (s *Server) Call(ctx context.Context, fn func(ctx context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()

	select {
	case s.calls <- struct{}{}:
		defer func() { <-s.calls }()
		return s.Explain(fn(ctx))
	case <-ctx.Done():
		return s.Explain(ctx.Err())
	}
}

// Explain makes a fault of an engine's failure: its refusal of a tenant's statement, or else
// ENGINE_UNAVAILABLE.
func (s *Server) Explain(err error) error {
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[*engine.Refusal](err); ok {
		return fault.New(fault.Invalid, "%s says: %s", s.Kind.Title(), refusal.Message).
			LoggedAs("%s refused a statement, with code %s", s.Kind.Title(), refusal.Code)
	}
	if blocked, ok := errors.AsType[*engine.Blocked](err); ok {
		return fault.New(fault.Conflict, "The database cannot be read now, because of %s.", blocked.By).Because(blocked)
	}
	if _, explained := errors.AsType[*fault.Error](err); explained {
		return err
	}
	if errors.Is(err, engine.ErrServerFull) {
		return busy("The %s server has no free connection. Try again in a moment, or ask an admin.", s.Kind).Because(err)
	}
	if errors.Is(err, engine.ErrLoginFull) {
		return busy("All the %s connections that this login may have are in use. Close some, and try again.", s.Kind).Because(err)
	}
	return unavailable(s.Kind).Because(err)
}

// Login is how a tenant connects to this server.
func (s *Server) Login(t engine.Tenant) engine.Login {
	as := t.Access()
	return engine.Login{
		Kind: s.Kind, Host: s.Host, Port: s.Port, Route: s.Route,
		Database: as.Database, User: as.User, Password: as.Password,
	}
}

func unavailable(kind engine.Kind) *fault.Error {
	return busy("%s is not available right now. Try again in a moment.", kind)
}

// busy is a failure that may soon pass. Its message names the engine.
func busy(format string, kind engine.Kind) *fault.Error {
	return fault.New(fault.Unavailable, format, kind.Title()).With(fault.CodeEngineUnavailable).After(5 * time.Second)
}
