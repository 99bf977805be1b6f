// Package fleet knows the engine servers: where they are, whether they are up, and which one
// gets the next database.
package fleet

import (
	"bytes"
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const refreshTimeout = 5 * time.Second

// Options are the operator's choices about servers.
type Options struct {
	// Offered is the engines that are switched on.
	Offered []engine.Kind
	// Configured is the servers that the settings name. The fleet takes over their engines.
	Configured []Endpoint
	// Spares is how many databases are kept ready on each server that gains by it.
	Spares int
	// DatabaseConnections is the most connections that any tier gives a database.
	DatabaseConnections int
}

// Fleet is every server that this Cubby uses. The store says which there are. It trusts its
// caller, so handlers are given the Service instead.
type Fleet struct {
	store        *store.Store
	keyring      *secret.Keyring
	log          *slog.Logger
	options      Options
	sparePrefix  string
	installation id.ID

	refreshing sync.Mutex
	// known has every server in the store, and nil for one whose engine is switched off.
	known atomic.Pointer[map[id.ID]*Server]
	// spent wakes the restocking of spares.
	spent chan struct{}

	// open ends at Close. Each request that may run a trial holds inTrial for reading.
	open    context.Context
	close   context.CancelFunc
	inTrial sync.RWMutex
}

// New records the configured servers, and loads the rest.
func New(ctx context.Context, st *store.Store, keyring *secret.Keyring, options Options, log *slog.Logger) (*Fleet, error) {
	instance, err := st.Instance(ctx)
	if err != nil {
		return nil, err
	}
	f := &Fleet{store: st, keyring: keyring, log: log, options: options, installation: instance.ID, spent: make(chan struct{}, 1)}
	// The installation's id proves a spare to be its own.
	f.sparePrefix = "cubby_spare_" + strings.ToLower(instance.ID.String())
	f.known.Store(&map[id.ID]*Server{})
	f.open, f.close = context.WithCancel(context.WithoutCancel(ctx))
	for _, endpoint := range options.Configured {
		serverID, err := st.ConfiguredServer(ctx, endpoint.Kind)
		if err != nil {
			return nil, err
		}
		if err := f.forgetOtherTrials(ctx, serverID, endpoint); err != nil {
			return nil, err
		}
	}
	return f, f.refresh(ctx)
}

// refresh follows the store, where any replica may have added, changed or removed a server.
func (f *Fleet) refresh(ctx context.Context) error {
	f.refreshing.Lock()
	defer f.refreshing.Unlock()
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	rows, err := f.store.Servers(ctx)
	if err != nil {
		return err
	}
	before := *f.known.Load()
	now := map[id.ID]*Server{}
	for _, row := range rows {
		server, err := f.load(row, before[row.ID])
		if err != nil {
			f.log.Error("a server's record cannot be used", "server", row.ID, "error", err)
		}
		if server != nil {
			server.draining.Store(row.Draining)
		}
		now[row.ID] = server
	}
	f.known.Store(&now)

	for serverID, old := range before {
		if old != nil && !old.row.Configured && now[serverID] != old {
			time.AfterFunc(time.Minute, old.Engine.Close) // Calls may be under way.
		}
	}
	return nil
}

// load keeps the old server unless its addresses have changed. It gives nil for one that is switched off.
func (f *Fleet) load(row store.Server, old *Server) (*Server, error) {
	if old != nil && sameAddresses(old.row, row) {
		return old, nil
	}
	if row.Configured {
		return f.configured(row), nil
	}
	if !slices.Contains(f.options.Offered, row.Engine) {
		return nil, nil
	}
	adminURL, err := f.keyring.Open(row.ID, row.SealedURL)
	if err != nil {
		return nil, err
	}
	endpoint, err := external(row.Engine, adminURL)
	if err != nil {
		return nil, err
	}
	return f.newServer(row, endpoint), nil
}

func sameAddresses(a, b store.Server) bool {
	return bytes.Equal(a.SealedURL, b.SealedURL) && a.PublicHost == b.PublicHost && a.PublicPort == b.PublicPort
}

// configured gives nil if the settings have stopped naming a server for the row's engine.
func (f *Fleet) configured(row store.Server) *Server {
	for _, endpoint := range f.options.Configured {
		if endpoint.Kind == row.Engine {
			return f.newServer(row, endpoint)
		}
	}
	return nil
}

func external(kind engine.Kind, raw string) (Endpoint, error) {
	admin, err := dburl.Parse(raw)
	if err != nil {
		return Endpoint{}, err
	}
	host, port := admin.HostPort(kind.DefaultPort())
	endpoint, err := NewEndpoint(kind, admin, host, port)
	endpoint.External = true
	return endpoint, err
}

// Close disconnects from every server, once the trials that requests began have dropped their tenants.
func (f *Fleet) Close() {
	f.close()
	f.inTrial.Lock()
	defer f.inTrial.Unlock()
	for _, server := range f.Servers() {
		server.Engine.Close()
	}
}

// Servers lists the servers in use, oldest first.
func (f *Fleet) Servers() []*Server {
	servers := slices.DeleteFunc(slices.Collect(maps.Values(*f.known.Load())), func(s *Server) bool { return s == nil })
	slices.SortFunc(servers, func(a, b *Server) int { return bytes.Compare(a.ID[:], b.ID[:]) })
	return servers
}

// Server finds the server of a database. It fails if the database's engine is switched off.
func (f *Fleet) Server(serverID id.ID, kind engine.Kind) (*Server, error) {
	server, known := (*f.known.Load())[serverID]
	// Another replica may have added it a moment ago.
	if !known && f.refresh(context.Background()) == nil {
		server = (*f.known.Load())[serverID]
	}
	if server == nil {
		return nil, unavailable(kind)
	}
	return server, nil
}
