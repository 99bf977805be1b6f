package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/gateway/mariadb"
	"github.com/cubbydb/cubby/internal/sharing/gateway/mongo"
	"github.com/cubbydb/cubby/internal/sharing/gateway/postgres"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// openEntrances listens for grantees, and tells the services where. A port that is taken is
// reported, and the rest works.
func openEntrances(cfg *config.Config, dir *supervisor.Dir) (entrances []gateway.Entrance) {
	cfg.Service.Gateway = grant.Gateway{Host: cfg.PublicHost(), Ports: map[engine.Kind]int{}}
	cfg.Service.Decoders = map[engine.Kind]querylog.Decoder{}
	all := map[engine.Kind]gateway.Protocol{engine.MariaDB: mariadb.Protocol{}, engine.Postgres: &postgres.Protocol{}, engine.Mongo: mongo.Protocol{}}
	for _, kind := range engine.Kinds {
		cfg.Service.Decoders[kind] = all[kind]
		port, err := cfg.GatewayPorts[kind], error(nil)
		if port == 0 {
			port, err = dir.Port("gateway-"+string(kind), cfg.Bind, kind.Descriptor().GatewayPort)
		}
		var listener net.Listener
		if err == nil {
			listener, err = net.Listen("tcp", net.JoinHostPort(cfg.Bind, strconv.Itoa(port)))
		}
		if err != nil {
			fmt.Printf("The gateway for %s is not available: %v; set CUBBY_GATEWAY_%s_PORT to a free port\n", kind.Title(), err, strings.ToUpper(string(kind)))
			continue
		}
		cfg.Service.Gateway.Ports[kind] = port
		entrances = append(entrances, gateway.Entrance{Kind: kind, Protocol: all[kind], Listener: listener})
	}
	return entrances
}

// startGateway first ships what the last run left in the spool. It returns how to stop.
func startGateway(ctx context.Context, cfg config.Config, sys *system, entrances []gateway.Entrance, offered *tls.Config, log *slog.Logger) (stop func(), err error) {
	spool, err := querylog.OpenSpool(ctx, filepath.Join(cfg.Data, "spool"), sys.store, log)
	if err != nil {
		return nil, err
	}
	for _, entrance := range entrances {
		fmt.Printf("The gateway for %s is ready at %s port %d\n", entrance.Kind.Title(), cfg.PublicHost(), cfg.Service.Gateway.Ports[entrance.Kind])
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		gateway.New(sys.store, sys.app.Logins, spool, gateway.Options{TLS: offered, LogBudget: cfg.LogBudget}, log).Run(ctx, entrances)
	})
	return func() {
		cancel()
		running.Wait()
	}, nil
}
