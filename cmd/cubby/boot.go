package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// system is a started Cubby, short of its listeners and jobs.
type system struct {
	store   *store.Store
	keyring *secret.Keyring
	app     *app.App
}

// boot starts the store while the local engines start.
func boot(ctx context.Context, cfg config.Config, dir *supervisor.Dir, servers *engines, log *slog.Logger) (sys *system, err error) {
	starting, abort := context.WithCancel(ctx)
	defer abort()
	if err := servers.start(starting); err != nil {
		return nil, err
	}
	sys = &system{}
	if sys.store, sys.keyring, err = startStore(ctx, cfg, dir); err != nil {
		return nil, err
	}
	if err := sys.wire(ctx, cfg, servers.wait(), log); err != nil {
		sys.store.Close()
		return nil, err
	}
	return sys, nil
}

func (s *system) wire(ctx context.Context, cfg config.Config, endpoints []fleet.Endpoint, log *slog.Logger) error {
	options := fleet.Options{Configured: endpoints, Spares: cfg.Spares}
	for _, offered := range cfg.Engines {
		options.Offered = append(options.Offered, offered.Kind)
	}
	servers, err := fleet.New(ctx, s.store, s.keyring, options, log)
	if err == nil {
		s.app = app.New(s.store, servers, s.keyring, cfg.Service, log)
	}
	return err
}

func (s *system) close() {
	s.app.Fleet.Close()
	s.store.Close()
}

func startStore(ctx context.Context, cfg config.Config, dir *supervisor.Dir) (*store.Store, *secret.Keyring, error) {
	if cfg.StoreURL != nil {
		return openStore(ctx, cfg, *cfg.StoreURL)
	}
	fmt.Println("Starting the store...")
	server := dir.Store()
	if err := server.Start(ctx); err != nil {
		return nil, nil, fmt.Errorf("the store cannot start: %w", err)
	}
	address, err := dburl.Parse(server.URL())
	if err != nil {
		return nil, nil, err
	}
	st, keyring, err := openStore(ctx, cfg, address)
	if err != nil {
		return nil, nil, err
	}
	// The directory's lock proves that whoever held these jobs is dead.
	if err := st.ReleaseAbandonedJobs(ctx); err != nil {
		st.Close()
		return nil, nil, err
	}
	return st, keyring, nil
}

func openStore(ctx context.Context, cfg config.Config, address dburl.URL) (*store.Store, *secret.Keyring, error) {
	st, err := store.Open(ctx, address)
	if err != nil {
		return nil, nil, err
	}
	var keyring *secret.Keyring
	if err = st.Migrate(ctx); err == nil {
		keyring, err = loadKeyring(ctx, cfg, st)
	}
	if err != nil {
		st.Close()
		return nil, nil, err
	}
	return st, keyring, nil
}
