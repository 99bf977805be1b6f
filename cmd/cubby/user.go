package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/supervisor"
)

type resetPasswordCommand struct {
	Name string `arg:"" help:"The user's name."`
	config.Flags
}

func (c resetPasswordCommand) Run(ctx context.Context) error {
	cfg, err := loadConfig(c.Flags)
	if err != nil {
		return err
	}
	log := newLogger(cfg.LogLevel)
	address, release, err := reachStore(ctx, cfg, log)
	if err != nil {
		return err
	}
	defer release()
	sys := &system{}
	if sys.store, sys.keyring, err = openStore(ctx, cfg, address); err != nil {
		return err
	}
	defer sys.store.Close()
	if err := sys.wire(ctx, cfg, nil, log); err != nil {
		return err
	}

	password, err := sys.app.Operator.ResetPassword(ctx, c.Name)
	if fault.Is(err, fault.NotFound) {
		return fmt.Errorf("there is no user named %q", c.Name)
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Log in as %s with this temporary password, and choose a new one:\n", c.Name)
	fmt.Println(password)
	return nil
}

// reachStore finds the store whether or not a Cubby is running on the data directory.
func reachStore(ctx context.Context, cfg config.Config, log *slog.Logger) (address dburl.URL, release func(), err error) {
	release = func() {}
	if cfg.StoreURL != nil {
		return *cfg.StoreURL, release, nil
	}
	if err := requireStore(cfg); err != nil {
		return address, nil, err
	}
	var raw string
	dir, err := supervisor.Open(cfg.Data, log)
	switch {
	case errors.Is(err, supervisor.ErrInUse):
		raw, err = supervisor.StoreURL(cfg.Data)
	case err == nil:
		release = func() { dir.Close() }
		server := dir.Store()
		raw, err = server.URL(), server.Start(ctx)
	}
	if err == nil {
		address, err = dburl.Parse(raw)
	}
	if err != nil {
		release()
	}
	return address, release, err
}

// requireStore keeps a mistyped data directory from being initialised.
func requireStore(cfg config.Config) error {
	if cfg.StoreURL == nil && !supervisor.HasStore(cfg.Data) {
		return fmt.Errorf("there is no store in %s: set CUBBY_DATA or CUBBY_STORE_URL as for cubby serve", cfg.Data)
	}
	return nil
}
