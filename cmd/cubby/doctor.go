package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/app/doctor"
	"github.com/cubbydb/cubby/internal/hosting/drift"
	"github.com/cubbydb/cubby/internal/supervisor"
)

type doctorCommand struct {
	config.Flags
	Trial bool `env:"-" help:"Also take two throwaway tenants through their whole life on each server."`
}

func (c doctorCommand) Run(ctx context.Context) error {
	cfg, err := loadConfig(c.Flags)
	if err != nil {
		return err
	}
	lines, err := examine(ctx, cfg, doctor.Job{Trial: c.Trial}, newLogger(cfg.LogLevel))
	if err != nil {
		return err
	}
	findings := 0
	for _, line := range lines {
		switch {
		case line.Advice:
			fmt.Println("advice ", line.Text)
		case line.Fine:
			fmt.Println("ok     ", line.Text)
		default:
			fmt.Println("FINDING", line.Text)
			findings++
		}
	}
	if findings > 0 {
		return fmt.Errorf("findings: %d", findings)
	}
	return nil
}

// examine starts the local servers for the occasion, unless a Cubby is running them.
func examine(ctx context.Context, cfg config.Config, job doctor.Job, log *slog.Logger) ([]drift.Line, error) {
	if cfg.StoreURL != nil {
		return bootAndExamine(ctx, cfg, job, nil, log)
	}
	dir, err := openExistingDir(cfg, log)
	if errors.Is(err, supervisor.ErrInUse) {
		return askRunningCubby(ctx, cfg, job, log)
	}
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	return bootAndExamine(ctx, cfg, job, dir, log)
}

// bootAndExamine needs no dir with an external store, because then nothing local starts.
func bootAndExamine(
	ctx context.Context, cfg config.Config, job doctor.Job, dir *supervisor.Dir, log *slog.Logger,
) ([]drift.Line, error) {
	servers := &engines{cfg: cfg, dir: dir, log: log}
	defer servers.stop()
	sys, err := boot(ctx, cfg, dir, servers, log)
	if err != nil {
		return nil, err
	}
	defer sys.close()
	return sys.app.Doctor.Do(ctx, job)
}

// askRunningCubby queues the examination as a job, and waits for its answer.
func askRunningCubby(ctx context.Context, cfg config.Config, job doctor.Job, log *slog.Logger) ([]drift.Line, error) {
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

	var lines []drift.Line
	if err := st.Ask(ctx, job, &lines); err != nil {
		return nil, err
	}
	return lines, nil
}
