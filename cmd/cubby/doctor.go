package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/supervisor"
)

type doctorCommand struct {
	config.Flags
}

func (c doctorCommand) Run(ctx context.Context) error {
	cfg, err := loadConfig(c.Flags)
	if err != nil {
		return err
	}
	lines, err := examine(ctx, cfg, newLogger(cfg.LogLevel))
	if err != nil {
		return err
	}
	findings := 0
	for _, line := range lines {
		mark := "ok     "
		if !line.Fine {
			mark, findings = "FINDING", findings+1
		}
		fmt.Println(mark, line.Text)
	}
	if findings > 0 {
		return fmt.Errorf("findings: %d", findings)
	}
	return nil
}

// examine starts the local servers for the occasion, unless a Cubby is running them.
func examine(ctx context.Context, cfg config.Config, log *slog.Logger) (lines []drift.Line, err error) {
	if err := requireStore(cfg); err != nil {
		return nil, err
	}
	var dir *supervisor.Dir
	if cfg.StoreURL == nil {
		if dir, err = supervisor.Open(cfg.Data, log); errors.Is(err, supervisor.ErrInUse) {
			return askRunningCubby(ctx, cfg, log)
		} else if err != nil {
			return nil, err
		}
		defer dir.Close()
	}
	servers := &engines{cfg: cfg, dir: dir, log: log}
	defer servers.stop()
	sys, err := boot(ctx, cfg, dir, servers, log)
	if err != nil {
		return nil, err
	}
	defer sys.close()
	return sys.app.Inspector.Examine(ctx)
}

func askRunningCubby(ctx context.Context, cfg config.Config, log *slog.Logger) (lines []drift.Line, err error) {
	address, release, err := reachStore(ctx, cfg, log)
	if err != nil {
		return nil, err
	}
	defer release()
	st, _, err := openStore(ctx, cfg, address)
	if err != nil {
		return nil, err
	}
	defer st.Close()
	err = st.Ask(ctx, drift.DoctorJob{}, &lines)
	return lines, err
}
