package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/docdb"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// engines is the servers that the settings name, external and local.
type engines struct {
	cfg config.Config
	dir *supervisor.Dir
	log *slog.Logger
	// certificate, if set, is for the local servers.
	certificate *supervisor.Certificate

	endpoints []*fleet.Endpoint
	starts    sync.WaitGroup
	// postgres is the local tenant PostgreSQL if it is on offer, and awaitPostgres how its start ended.
	postgres       *supervisor.Server
	postgresListen supervisor.Listen
	awaitPostgres  func() error
	mongo          *docdb.Server
}

// start begins to start the local servers. One that fails does not stop the others.
func (e *engines) start(ctx context.Context) error {
	for _, settings := range e.cfg.Engines {
		name := "CUBBY_" + strings.ToUpper(string(settings.Kind)) + "_URL"
		var err error
		switch {
		case settings.URL != nil:
			host, port := settings.URL.HostPort(settings.Kind.DefaultPort())
			_, err = e.add(settings.Kind, *settings.URL, host, port)
		case e.cfg.StoreURL != nil:
			fmt.Printf("%s starts no local server with an external store: set %s, or add one under Servers\n", settings.Kind.Title(), name)
		default:
			err = e.startLocal(ctx, settings)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// wait returns once every local server is up or has failed.
func (e *engines) wait() []fleet.Endpoint {
	e.starts.Wait()
	endpoints := make([]fleet.Endpoint, len(e.endpoints))
	for i, endpoint := range e.endpoints {
		endpoints[i] = *endpoint
	}
	return endpoints
}

// stop ends what closing the data directory does not.
func (e *engines) stop() {
	e.starts.Wait()
	if e.mongo != nil {
		e.mongo.Stop()
	}
}

func (e *engines) add(kind engine.Kind, admin dburl.URL, host string, port int) (*fleet.Endpoint, error) {
	endpoint, err := fleet.NewEndpoint(kind, admin, host, port)
	if err != nil {
		return nil, err
	}
	endpoint.Host = cmp.Or(e.cfg.DBHost, endpoint.Host)
	e.endpoints = append(e.endpoints, &endpoint)
	return &endpoint, nil
}

func (e *engines) startLocal(ctx context.Context, settings config.Engine) (err error) {
	listen := supervisor.Listen{Host: e.cfg.Bind, Port: settings.Port, TLS: e.certificate}
	if listen.Port == 0 {
		if listen.Port, err = e.dir.Port(string(settings.Kind), e.cfg.Bind, settings.Kind.DefaultPort()); err != nil {
			return err
		}
	}
	var url string
	var start func() error
	switch settings.Kind {
	case engine.MariaDB:
		server := e.dir.MariaDB(listen)
		url, start = server.URL(), func() error { return server.Start(ctx) }
	case engine.Postgres:
		e.postgres, e.postgresListen = e.dir.Postgres(listen), listen
		e.awaitPostgres = sync.OnceValue(func() error { return e.postgres.Start(ctx) })
		url, start = e.postgres.URL(), e.awaitPostgres
	case engine.Mongo:
		if url, start, err = e.planMongo(ctx, listen); err != nil {
			return err
		}
	}
	admin, err := dburl.Parse(url)
	if err != nil {
		return err
	}
	endpoint, err := e.add(settings.Kind, admin, listen.Host, listen.Port)
	if err != nil {
		return err
	}
	endpoint.Bundled = settings.Kind == engine.Mongo
	fmt.Printf("Starting %s...\n", settings.Kind.Title())
	e.starts.Go(func() { endpoint.StartFailure = start() })
	return nil
}

// planMongo puts the bundled engine on the tenant PostgreSQL. Where that is not on offer, or
// cannot have its port, it runs on its socket alone.
func (e *engines) planMongo(ctx context.Context, listen supervisor.Listen) (url string, start func() error, err error) {
	socketOnly := e.dir.Postgres(supervisor.Listen{Port: e.postgresListen.Port})
	backend, err := dburl.Parse(socketOnly.URL())
	if err != nil {
		return "", nil, err
	}
	e.mongo = docdb.New(docdb.Options{Postgres: backend, Host: listen.Host, Port: listen.Port, TLS: listen.TLS.Config(), Log: e.log})
	return e.mongo.URL(), func() error {
		if e.postgres == nil || e.awaitPostgres() != nil {
			if err := socketOnly.Start(ctx); err != nil {
				return fmt.Errorf("the bundled engine keeps its data in PostgreSQL: %w", err)
			}
		}
		return e.mongo.Start(ctx)
	}, nil
}
