package fleet

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// Offer is an engine that people can choose.
type Offer struct {
	Kind    engine.Kind
	Bundled bool
}

// Offers lists the engines that have a server.
func (f *Fleet) Offers() (offers []Offer) {
	servers := f.Servers()
	for _, kind := range engine.Kinds {
		if i := slices.IndexFunc(servers, func(s *Server) bool { return s.Kind == kind }); i >= 0 {
			offers = append(offers, Offer{Kind: kind, Bundled: servers[i].Bundled && !servers[i].draining.Load()})
		}
	}
	return offers
}

// Engine reads the name of an engine on offer.
func (f *Fleet) Engine(ctx context.Context, name string) (engine.Kind, error) {
	kind, _ := engine.ParseKind(name)
	if f.offers(kind) {
		return kind, nil
	}
	// Another replica may have added the engine's first server a moment ago.
	if f.refresh(ctx) == nil && f.offers(kind) {
		return kind, nil
	}
	var offered []string
	for _, offer := range f.Offers() {
		offered = append(offered, string(offer.Kind))
	}
	return "", fault.Field("engine", "That engine is not available here. Choose one of: %s.", strings.Join(offered, ", ")).
		With(fault.CodeEngineDisabled)
}

func (f *Fleet) offers(kind engine.Kind) bool {
	return slices.ContainsFunc(f.Servers(), func(s *Server) bool { return s.Kind == kind })
}

// Needs is what a new database asks of its server.
type Needs struct {
	Collation Collation
	// IsCopy is set for a clone or a restore. SourceServer is then where its data was, unless that is not known.
	IsCopy       bool
	SourceServer id.ID
}

// Place chooses the server for a new database: the least full of those that are up, have room, and keep tenants apart.
// A copy stays on its source's server if it can. The choice holds until the transaction ends.
func (f *Fleet) Place(ctx context.Context, tx *store.Tx, kind engine.Kind, needs Needs) (id.ID, error) {
	rows, err := tx.LockServers(ctx, kind)
	if err != nil {
		return id.ID{}, err
	}
	trials, err := tx.ServerTrials(ctx)
	if err != nil {
		return id.ID{}, err
	}
	known := *f.known.Load()
	var best id.ID
	refusal := noServer("No %s server has room for a new database. Ask an admin.", kind)
	least := math.Inf(1)
	for _, row := range rows {
		server := known[row.ID]
		if server == nil || row.Draining || row.Databases >= row.Capacity || slices.Contains(needs.Collation.lackedBy, row.ID) {
			continue
		}
		if server.awaitsTrial(trials[row.ID]) {
			refusal = unavailable(kind)
			continue
		}
		if trials[row.ID].Breached {
			refusal = noServer("%s takes no new databases, because its server does not keep them apart. Ask an admin.", kind)
			continue
		}
		load := needs.handicap(server, trials[row.ID]) + float64(row.Databases)/float64(row.Capacity)
		if load < least {
			best, least = row.ID, load
		}
	}
	if best.IsZero() {
		return best, refusal
	}
	return best, nil
}

// handicap ranks a server, the lowest first. How full it is, which is below 1, decides only between equals.
func (n Needs) handicap(server *Server, last store.ServerTrial) float64 {
	isSource := server.ID == n.SourceServer
	switch {
	case !server.IsUp():
		return 4 // It may be back, and is worth a try when no other has room.
	case n.IsCopy && server.Bundled && !isSource:
		return 3 // It may be unable to hold a real server's data.
	case isSource:
		return 0 // It has the source's version, locale and extensions.
	case last.Steps != nil && last.Steps.IsUndecided():
		return 2 // Its tenants may be unable to log in, or not be kept apart.
	}
	return 1
}

// noServer is a refusal that will last until an admin acts. Its message names the engine.
func noServer(format string, kind engine.Kind) *fault.Error {
	return fault.New(fault.Unavailable, format, kind.Title()).With(fault.CodeEngineUnavailable)
}
