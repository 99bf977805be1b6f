package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strings"
	"sync"

	"github.com/cubbydb/cubby/internal/config"
	"github.com/cubbydb/cubby/internal/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/driver"
	"github.com/cubbydb/cubby/internal/fleet"
	"github.com/cubbydb/cubby/internal/local"
)

type localServer interface {
	Start(ctx context.Context) error
	URL() string
}

// plannedEngine is an engine on offer. local is nil for an external server.
type plannedEngine struct {
	endpoint fleet.Endpoint
	local    localServer
}

func planEngines(cfg config.Config, dir *local.Dir) (plans []plannedEngine, err error) {
	for _, settings := range cfg.Engines {
		name := "CUBBY_" + strings.ToUpper(string(settings.Kind)) + "_URL"
		var plan plannedEngine
		switch {
		case settings.URL != nil:
			host, port := settings.URL.HostPort(settings.Kind.DefaultPort())
			plan.endpoint, err = endpoint(cfg, settings.Kind, *settings.URL, host, port)
		case cfg.StoreURL != nil:
			fmt.Printf("%s is off: with an external store it needs %s\n", settings.Kind.Title(), name)
			continue
		default:
			plan, err = planLocalEngine(cfg, dir, settings)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		plans = append(plans, plan)
	}
	return plans, nil
}

func planLocalEngine(cfg config.Config, dir *local.Dir, settings config.Engine) (plan plannedEngine, err error) {
	listen := local.Listen{Host: cfg.Bind, Port: settings.Port}
	if listen.Port == 0 {
		if listen.Port, err = dir.Port(string(settings.Kind), cfg.Bind, settings.Kind.DefaultPort()); err != nil {
			return plan, err
		}
	}
	switch settings.Kind {
	case engine.MariaDB:
		plan.local = dir.MariaDB(listen)
	case engine.Postgres:
		plan.local = dir.Postgres(listen)
	}
	admin, err := dburl.Parse(plan.local.URL())
	if err != nil {
		return plan, err
	}
	plan.endpoint, err = endpoint(cfg, settings.Kind, admin, cfg.Bind, listen.Port)
	return plan, err
}

func endpoint(cfg config.Config, kind engine.Kind, admin dburl.URL, host string, port int) (fleet.Endpoint, error) {
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	provisioner, err := driver.Open(kind, admin)
	return fleet.Endpoint{Kind: kind, Engine: provisioner, Host: cmp.Or(cfg.DBHost, host), Port: port}, err
}

// startEngines starts the local servers. One that fails does not stop the others.
func startEngines(ctx context.Context, plans []plannedEngine) (wait func() map[engine.Kind]error) {
	var starts sync.WaitGroup
	failures := make([]error, len(plans))
	for i, plan := range plans {
		if plan.local != nil {
			fmt.Printf("Starting %s...\n", plan.endpoint.Kind.Title())
			starts.Go(func() { failures[i] = plan.local.Start(ctx) })
		}
	}
	return func() map[engine.Kind]error {
		starts.Wait()
		byKind := map[engine.Kind]error{}
		for i, plan := range plans {
			byKind[plan.endpoint.Kind] = failures[i]
		}
		return byKind
	}
}
