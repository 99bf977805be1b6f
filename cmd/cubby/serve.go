package main

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/supervisor"
)

type serveCommand struct {
	config.Flags
}

func (c serveCommand) Run(ctx context.Context) error {
	cfg, err := loadConfig(c.Flags)
	if err != nil {
		return err
	}
	err = serve(ctx, cfg)
	// A stop signal makes whatever was under way fail, which is not worth reporting.
	if err != nil && ctx.Err() == nil {
		return err
	}
	fmt.Println("Cubby has stopped.")
	return nil
}

// serve starts each part after those that it needs, and stops them in the opposite order.
func serve(ctx context.Context, cfg config.Config) error {
	log := newLogger(cfg.LogLevel)
	dir, err := supervisor.Open(cfg.Data, log)
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := checkListenAddress(cfg); err != nil {
		return err
	}
	fmt.Println("Data directory:", dir.Path())
	if cfg.StoreURL == nil {
		dir.KeepReserves(cfg.Service.Disk.MinFree)
	}

	certificate, err := databaseCertificate(cfg, dir)
	if err != nil {
		return err
	}
	gateway := listenForGrantees(cfg, dir, certificate)
	cfg.Service.Gateway = gateway.address
	cfg.Service.Decoders = logDecoders()

	servers := &engines{cfg: cfg, dir: dir, log: log, certificate: certificate}
	defer servers.stop()
	sys, err := boot(ctx, cfg, dir, servers, log)
	if err != nil {
		return err
	}
	defer sys.close()
	reportEngines(ctx, sys.app.Fleet)

	setupToken, err := sys.app.Operator.Bootstrap(ctx, cfg.AdminPassword)
	if err != nil {
		return err
	}
	stopJobs, err := sys.app.StartJobs(ctx)
	if err != nil {
		return err
	}
	defer stopJobs()
	stopGateway, err := gateway.start(ctx, cfg, sys, log)
	if err != nil {
		return err
	}
	defer stopGateway()
	return serveHTTP(ctx, cfg, sys, setupToken, log)
}

// databaseCertificate is what database clients are offered. There is one on loopback too, because
// MariaDB's clients refuse a server without TLS from version 11.4 on.
func databaseCertificate(cfg config.Config, dir *supervisor.Dir) (*supervisor.Certificate, error) {
	if cfg.Certificate != nil {
		return cfg.Certificate, nil
	}
	return dir.SelfSigned(cfg.PublicHost())
}

func reportEngines(ctx context.Context, servers *fleet.Fleet) {
	servers.Probe(ctx)
	for _, server := range servers.Servers() {
		if problem := server.Problem(); problem != nil {
			fmt.Printf("%s is not available: %v\n", server.Kind.Title(), problem)
			continue
		}
		fmt.Printf("%s is ready at %s port %d\n", server.Kind.Title(), server.Host, server.Port)
	}
}
