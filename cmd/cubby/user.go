package main

import (
	"context"
	"fmt"
	"os"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
)

type userCommands struct {
	ResetPassword resetPasswordCommand `cmd:"" help:"Give a user a temporary password, to get a locked-out operator back in."`
}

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
	st, keyring, err := openStore(ctx, cfg, address)
	if err != nil {
		return err
	}
	defer st.Close()
	// A password needs no engine, so none is started.
	servers, err := fleet.New(ctx, st, keyring, fleetOptions(cfg, nil), log)
	if err != nil {
		return err
	}
	operator := app.New(st, servers, keyring, cfg.Service, log).Operator

	password, err := operator.ResetPassword(ctx, c.Name)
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
