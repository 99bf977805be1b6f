package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/web"
)

// shutdownGrace is how long requests in flight may take to finish.
const shutdownGrace = 10 * time.Second

type serveCommand struct {
	config.Flags
}

func (c serveCommand) Run(ctx context.Context) error {
	cfg, err := loadConfig(c.Flags)
	if err != nil {
		return err
	}
	if err := serve(ctx, cfg); err != nil && ctx.Err() == nil {
		return err
	}
	fmt.Println("Cubby has stopped.")
	return nil
}

func loadConfig(flags config.Flags) (config.Config, error) {
	// No shell has seen a path from a settings file.
	for _, path := range []*string{&flags.Data, &flags.BackupDir, &flags.TLSCert, &flags.TLSKey} {
		if strings.HasPrefix(*path, "~/") {
			*path = kong.ExpandPath(*path)
		}
	}
	flags.Data = cmp.Or(flags.Data, supervisor.DefaultDir())
	return config.Load(flags)
}

func serve(ctx context.Context, cfg config.Config) error {
	log := newLogger(cfg.LogLevel)
	dir, err := supervisor.Open(cfg.Data, log)
	if err != nil {
		return err
	}
	defer dir.Close()
	// Nothing may connect before the engines are up, but a taken port should be told at once.
	probe, err := listen(cfg)
	if err != nil {
		return err
	}
	probe.Close()

	fmt.Println("Data directory:", dir.Path())
	certificate, err := databaseCertificate(cfg, dir)
	if err != nil {
		return err
	}
	entrances := openEntrances(&cfg, dir)
	servers := &engines{cfg: cfg, dir: dir, log: log, certificate: certificate}
	defer servers.stop()
	sys, err := boot(ctx, cfg, dir, servers, log)
	if err != nil {
		return err
	}
	defer sys.close()
	reportEngines(ctx, sys)

	setupToken, err := sys.app.Operator.Bootstrap(ctx, cfg.AdminPassword)
	if err != nil {
		return err
	}
	stopJobs, err := sys.app.StartJobs(ctx)
	if err != nil {
		return err
	}
	defer stopJobs()
	stopGateway, err := startGateway(ctx, cfg, sys, entrances, certificate.Config(), log)
	if err != nil {
		return err
	}
	defer stopGateway()

	listener, err := listen(cfg)
	if err != nil {
		return err
	}
	router := web.New(sys.app.Services, sys.keyring, web.Options{PublicURL: cfg.PublicURL, TrustedProxies: cfg.TrustedProxies}, log)
	failed := make(chan error, 1)
	go func() { failed <- router.Listener(listener) }()
	announce(cmp.Or(cfg.PublicURL, browserURL(cfg, listener.Addr())), setupToken)

	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		fmt.Println("Stopping...")
		return router.ShutdownWithTimeout(shutdownGrace)
	}
}

func listen(cfg config.Config) (net.Listener, error) {
	listener, err := net.Listen("tcp", cfg.Listen)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with CUBBY_LISTEN (--listen)", err)
	}
	if cfg.Certificate != nil {
		return tls.NewListener(listener, cfg.Certificate.Config()), nil
	}
	return listener, nil
}

// databaseCertificate is what database clients are offered. Beyond loopback there always is one.
func databaseCertificate(cfg config.Config, dir *supervisor.Dir) (*supervisor.Certificate, error) {
	if cfg.Certificate != nil || net.ParseIP(cfg.Bind).IsLoopback() {
		return cfg.Certificate, nil
	}
	return dir.SelfSigned(cfg.PublicHost())
}

func browserURL(cfg config.Config, listening net.Addr) string {
	host, port, _ := net.SplitHostPort(listening.String())
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	if cfg.Certificate != nil {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

func reportEngines(ctx context.Context, sys *system) {
	sys.app.Fleet.Probe(ctx)
	for _, server := range sys.app.Fleet.Servers() {
		if server.Problem() != nil {
			fmt.Printf("%s is not available: %v\n", server.Kind.Title(), server.Problem())
		} else {
			fmt.Printf("%s is ready at %s port %d\n", server.Kind.Title(), server.Host, server.Port)
		}
	}
}

// announce writes to the terminal and not the log, because the set-up link is a secret.
func announce(base, setupToken string) {
	text := "\nCubby is ready: " + base + "\n"
	if setupToken != "" {
		text += "Create the first admin with this one-time link:\n" + base + "/setup?token=" + setupToken + "\n"
	}
	fmt.Print(text)
}
