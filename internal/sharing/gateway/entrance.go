package gateway

import (
	"context"
	"errors"
	"net"
	"runtime/debug"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/lobby"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// maxClients is for each entrance, and counts the clients that have logged in. Its lobby bounds the others.
	maxClients = 4000
	// acceptPause keeps a failure that lasts, such as a lack of file descriptors, from becoming a busy loop.
	acceptPause = 100 * time.Millisecond
)

// Entrance is where one engine's clients connect.
type Entrance struct {
	Kind     engine.Kind
	Protocol Protocol
	Listener net.Listener
}

// accept serves each client in a goroutine that it adds to serving, until the listener is closed.
func (g *Gateway) accept(ctx context.Context, entrance Entrance, serving *sync.WaitGroup) {
	var clients lobby.Lobby
	for {
		client, err := entrance.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			g.log.Warn("the gateway cannot accept a connection", "error", err)
			time.Sleep(acceptPause)
			continue
		}
		door := Door{
			TLS:     g.options.TLS,
			Visitor: clients.Enter(client),
			gateway: g,
			kind:    entrance.Kind,
			full:    clients.Members() >= maxClients,
		}
		serving.Go(func() {
			defer door.Visitor.Leave()
			g.serve(ctx, entrance.Protocol, client, door)
		})
	}
}

func (g *Gateway) serve(ctx context.Context, protocol Protocol, client net.Conn, door Door) {
	defer g.recoverPanic()
	defer client.Close()
	// At shutdown a client gets a moment to hear why, and is then cut off whatever it is doing.
	cancelCutOff := context.AfterFunc(ctx, func() {
		time.AfterFunc(farewellTimeout, func() { _ = client.Close() })
	})
	defer cancelCutOff()

	_ = client.SetDeadline(door.Visitor.Deadline())
	protocol.Serve(ctx, client, door)
}

// recoverPanic keeps one client's input from taking the process down. It must be deferred.
func (g *Gateway) recoverPanic() {
	if failure := recover(); failure != nil {
		g.log.Error("the gateway dropped a connection", "panic", failure, "stack", string(debug.Stack()))
	}
}
