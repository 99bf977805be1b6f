package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// engines is the servers that the settings name, external and local.
type engines struct {
	cfg config.Config
	dir *supervisor.Dir
	log *slog.Logger
	// certificate is for the local servers.
	certificate *supervisor.Certificate

	endpoints []*fleet.Endpoint
	starts    sync.WaitGroup
	census    census
	// postgres and mongo are nil unless those servers are local and needed.
	postgres *localServer
	mongo    *bundledMongo
}

// start adds every engine's server, and starts the local ones in the background. One that fails
// to start does not stop the others.
func (e *engines) start(ctx context.Context) error {
	if err := e.expectStore(); err != nil {
		return err
	}
	for _, settings := range e.cfg.Engines {
		if err := e.startOne(ctx, settings); err != nil {
			return fmt.Errorf("%s: %w", urlVariable(settings.Kind), err)
		}
	}
	return nil
}

func (e *engines) startOne(ctx context.Context, settings config.Engine) error {
	kind := settings.Kind
	if settings.URL != nil {
		host, port := settings.URL.HostPort(kind.DefaultPort())
		endpoint, err := e.add(kind, *settings.URL, host, port)
		if err != nil {
			return err
		}
		endpoint.External = true
		return nil
	}
	if e.cfg.StoreURL != nil {
		fmt.Printf("%s starts no local server with an external store: set %s, or add one under Servers\n",
			kind.Title(), urlVariable(kind))
		return nil
	}
	return e.startLocal(ctx, settings)
}

func urlVariable(kind engine.Kind) string { return config.Prefix + config.URLSetting(kind) }

func (e *engines) add(kind engine.Kind, admin dburl.URL, host string, port int) (*fleet.Endpoint, error) {
	endpoint, err := fleet.NewEndpoint(kind, admin, host, port)
	if err != nil {
		return nil, err
	}
	endpoint.Host = cmp.Or(e.cfg.DBHost, endpoint.Host)
	e.endpoints = append(e.endpoints, &endpoint)
	return &endpoint, nil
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

// stop ends the bundled engine. Closing the data directory ends the other local servers.
func (e *engines) stop() {
	e.starts.Wait()
	if e.mongo != nil {
		e.mongo.stop()
	}
}
