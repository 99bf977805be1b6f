// Package gateway lets grantees reach databases, under their grants' terms and into the log. Policy
// and logging are here; each package below speaks one wire protocol.
package gateway

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// LoginTimeout is how long a client may take to prove its password.
	LoginTimeout = 10 * time.Second
	// MaxMessageBytes bounds a message that the gateway must read whole.
	MaxMessageBytes = 16 << 20
	maxClients      = 4000
)

// Protocol serves one client: it has the client prove a Claim, opens a Session and relays.
type Protocol interface {
	querylog.Decoder
	Serve(ctx context.Context, client net.Conn, door Door)
}

// Options are the operator's choices about the gateway.
type Options struct {
	// TLS, if set, is offered to clients.
	TLS *tls.Config
	// LogBudget is how many bytes of log each owner's grants may keep.
	LogBudget int64
}

// Gateway is a replica's gateway, for every engine.
type Gateway struct {
	store   *store.Store
	grants  *grant.Logins
	spool   *querylog.Spool
	options Options
	log     *slog.Logger

	mu sync.Mutex
	// inUse holds the grants that have sessions here.
	inUse map[id.ID]*meter
}

// New makes a gateway.
func New(st *store.Store, grants *grant.Logins, spool *querylog.Spool, options Options, log *slog.Logger) *Gateway {
	return &Gateway{store: st, grants: grants, spool: spool, options: options, log: log, inUse: map[id.ID]*meter{}}
}

// Entrance is where one engine's clients connect.
type Entrance struct {
	Kind     engine.Kind
	Protocol Protocol
	Listener net.Listener
}

// Run serves until ctx ends, and returns once every client is gone and the log is shipped.
func (g *Gateway) Run(ctx context.Context, entrances []Entrance) {
	var serving, shipping sync.WaitGroup
	shipCtx, stopShipping := context.WithCancel(context.WithoutCancel(ctx))
	shipping.Go(func() { g.spool.Ship(shipCtx) })
	life, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	serving.Go(func() { g.watch(life) })
	for _, entrance := range entrances {
		serving.Go(func() { g.accept(life, entrance, &serving) })
	}
	<-ctx.Done()
	stop(Refusal("Cubby is shutting down."))
	for _, entrance := range entrances {
		_ = entrance.Listener.Close()
	}
	serving.Wait()
	stopShipping()
	shipping.Wait()
}

func (g *Gateway) accept(ctx context.Context, entrance Entrance, serving *sync.WaitGroup) {
	var clients atomic.Int64
	for {
		client, err := entrance.Listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			g.log.Warn("the gateway cannot accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		case clients.Load() >= maxClients:
			_ = client.Close()
		default:
			clients.Add(1)
			serving.Go(func() {
				defer clients.Add(-1)
				g.serve(ctx, entrance, client)
			})
		}
	}
}

func (g *Gateway) serve(ctx context.Context, entrance Entrance, client net.Conn) {
	defer g.survive()
	defer client.Close()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewellTimeout, func() { _ = client.Close() }) })()
	_ = client.SetDeadline(time.Now().Add(LoginTimeout))
	address, _, _ := net.SplitHostPort(client.RemoteAddr().String())
	entrance.Protocol.Serve(ctx, client, Door{TLS: g.options.TLS, gateway: g, kind: entrance.Kind, address: address})
}

// survive keeps one client's input from taking the process down. It must be deferred.
func (g *Gateway) survive() {
	if failure := recover(); failure != nil {
		g.log.Error("the gateway dropped a connection", "panic", failure, "stack", string(debug.Stack()))
	}
}

// Refusal is a reason that the client is told.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Refusef makes a Refusal.
func Refusef(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

// Explain is what a client is told about err. Only a Refusal is quoted: others may name hosts and logins.
func Explain(err error) string {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return string(refusal)
	}
	return "The gateway cannot reach the database right now. Try again in a moment."
}
