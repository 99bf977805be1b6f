// Package fleet knows the engine servers: where they are, whether they are up, and which one
// gets the next database.
package fleet

import (
	"context"
	"log/slog"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Fleet is every server that this Cubby uses.
type Fleet struct {
	servers []*Server
	health  healthCache
}

// New makes a fleet of the servers that the settings name, and takes over their engines.
func New(ctx context.Context, st *store.Store, configured []Endpoint, log *slog.Logger) (*Fleet, error) {
	f := &Fleet{}
	for _, endpoint := range configured {
		serverID, err := st.ConfiguredServer(ctx, endpoint.Kind)
		if err != nil {
			return nil, err
		}
		f.servers = append(f.servers, newServer(serverID, endpoint, log))
	}
	return f, nil
}

// Close disconnects from every server.
func (f *Fleet) Close() {
	for _, server := range f.servers {
		server.Engine.Close()
	}
}

// Servers lists every server.
func (f *Fleet) Servers() []*Server { return f.servers }

// Offer is an engine that people can choose.
type Offer struct {
	Kind    engine.Kind
	Bundled bool
}

// Offers lists the engines on offer.
func (f *Fleet) Offers() []Offer {
	offers := make([]Offer, len(f.servers))
	for i, server := range f.servers {
		offers[i] = Offer{Kind: server.Kind, Bundled: server.Bundled}
	}
	return offers
}

// Place chooses the server for a new database on the named engine.
func (f *Fleet) Place(name string) (*Server, error) {
	kind, _ := engine.ParseKind(name)
	var offered []string
	for _, server := range f.servers {
		if server.Kind == kind {
			return server, nil
		}
		offered = append(offered, string(server.Kind))
	}
	return nil, fault.Field("engine", "That engine is not available here. Choose one of: %s.", strings.Join(offered, ", ")).
		With(fault.CodeEngineDisabled)
}

// Server finds the server of a database. It fails if the database's engine is switched off.
func (f *Fleet) Server(serverID id.ID, kind engine.Kind) (*Server, error) {
	for _, server := range f.servers {
		if server.ID == serverID {
			return server, nil
		}
	}
	return nil, unavailable(kind)
}
