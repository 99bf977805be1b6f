package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/web"
	"github.com/cubbydb/cubby/web/request"
)

// shutdownGrace is how long requests in flight may take to finish.
const shutdownGrace = 10 * time.Second

// serveHTTP serves the dashboard and the APIs until ctx ends.
func serveHTTP(ctx context.Context, cfg config.Config, sys *system, setupToken string, log *slog.Logger) error {
	listener, err := listen(cfg)
	if err != nil {
		return err
	}
	options := web.Options{PublicURL: cfg.PublicURL, TrustedProxies: cfg.TrustedProxies}
	router := web.New(sys.app.Services, sys.keyring, options, log)
	failed := make(chan error, 1)
	go func() { failed <- router.Listener(request.WatchHangUps(listener)) }()
	announce(cmp.Or(cfg.PublicURL, browserURL(cfg, listener.Addr())), setupToken)

	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		fmt.Println("Stopping...")
		return router.ShutdownWithTimeout(shutdownGrace)
	}
}

// checkListenAddress reports a taken port at once. It does not keep the port, because nothing may
// connect before the engines are up.
func checkListenAddress(cfg config.Config) error {
	listener, err := listen(cfg)
	if err != nil {
		return err
	}
	listener.Close()
	return nil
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

// announce writes to the terminal and not the log, because the set-up link is a secret.
func announce(base, setupToken string) {
	text := "\nCubby is ready: " + base + "\n"
	if setupToken != "" {
		text += "Create the first admin with this one-time link:\n" + base + "/setup?token=" + setupToken + "\n"
	}
	fmt.Print(text)
}
