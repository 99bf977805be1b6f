package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// startStore opens the external store, or starts and opens the local one.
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

// openStore connects to a store that is running, migrates it, and proves the secret key against it.
func openStore(ctx context.Context, cfg config.Config, address dburl.URL) (*store.Store, *secret.Keyring, error) {
	st, err := store.Open(ctx, address)
	if err != nil {
		return nil, nil, err
	}
	if err := st.Migrate(ctx); err != nil {
		st.Close()
		return nil, nil, err
	}
	keyring, err := loadKeyring(ctx, cfg, st)
	if err != nil {
		st.Close()
		return nil, nil, err
	}
	return st, keyring, nil
}

// reachStore finds the store whether or not a Cubby is running on the data directory. If it has
// had to start the store, release stops it.
func reachStore(ctx context.Context, cfg config.Config, log *slog.Logger) (address dburl.URL, release func(), err error) {
	leaveRunning := func() {}
	if cfg.StoreURL != nil {
		return *cfg.StoreURL, leaveRunning, nil
	}
	dir, err := openExistingDir(cfg, log)
	if errors.Is(err, supervisor.ErrInUse) {
		address, err := runningStoreAddress(cfg)
		return address, leaveRunning, err
	}
	if err != nil {
		return dburl.URL{}, nil, err
	}

	server := dir.Store()
	if err := server.Start(ctx); err != nil {
		dir.Close()
		return dburl.URL{}, nil, err
	}
	address, err = dburl.Parse(server.URL())
	if err != nil {
		dir.Close()
		return dburl.URL{}, nil, err
	}
	return address, func() { dir.Close() }, nil
}

// runningStoreAddress is that of the store which another Cubby runs in the data directory.
func runningStoreAddress(cfg config.Config) (dburl.URL, error) {
	raw, err := supervisor.StoreURL(cfg.Data)
	if err != nil {
		return dburl.URL{}, err
	}
	return dburl.Parse(raw)
}

// openExistingDir refuses a data directory without a store, so that a mistyped one is not initialised.
func openExistingDir(cfg config.Config, log *slog.Logger) (*supervisor.Dir, error) {
	if !supervisor.HasStore(cfg.Data) {
		return nil, fmt.Errorf("there is no store in %s: set CUBBY_DATA or CUBBY_STORE_URL as for cubby serve", cfg.Data)
	}
	return supervisor.Open(cfg.Data, log)
}
