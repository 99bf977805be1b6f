package apptest

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/docdb/ferret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// server is a running server with its provisioner, which all worlds share so that its connections stay open.
type server struct {
	*testserver.Server
	endpoint fleet.Endpoint
}

// servers are shared by all the tests of a package. One PostgreSQL holds both stores and tenants.
type servers struct {
	postgres   *server
	freeStores chan *testStore

	mu             sync.Mutex
	startedMariaDB *server
	startedMongo   *mongoServer
}

var shared servers

// Main runs a package's tests. Call it first in TestMain.
func Main(m *testing.M) {
	ferret.RunIfChild()
	postgres, err := startServer(engine.Postgres, testserver.Postgres)
	if err != nil {
		panic(err)
	}
	shared.postgres = postgres
	shared.freeStores = make(chan *testStore, runtime.GOMAXPROCS(0))
	defer shared.close()
	if err := makeTemplateStore(context.Background()); err != nil {
		panic(err)
	}
	m.Run()
}

func startServer(kind engine.Kind, start func() (*testserver.Server, error)) (*server, error) {
	started, err := start()
	if err != nil {
		return nil, err
	}
	admin, err := dburl.Parse(started.AdminURL)
	if err != nil {
		return nil, errors.Join(err, started.Close())
	}
	endpoint, err := fleet.NewEndpoint(kind, admin, started.Host, started.Port)
	if err != nil {
		return nil, errors.Join(err, started.Close())
	}
	return &server{Server: started, endpoint: endpoint}, nil
}

func (s *server) close() {
	s.endpoint.Engine.Close()
	s.Close()
}

func (s *servers) mariaDB(t testing.TB) *server {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.startedMariaDB == nil {
		started, err := startServer(engine.MariaDB, testserver.MariaDB)
		require.NoError(t, err)
		s.startedMariaDB = started
	}
	return s.startedMariaDB
}

func (s *servers) close() {
	close(s.freeStores)
	for free := range s.freeStores {
		free.close()
	}
	if s.startedMongo != nil {
		s.startedMongo.close()
	}
	s.postgres.close()
	if s.startedMariaDB != nil {
		s.startedMariaDB.close()
	}
}
