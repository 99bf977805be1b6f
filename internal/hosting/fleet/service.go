package fleet

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// Service shows and changes the servers for a caller. Unlike the Fleet, it hands out no provisioner.
type Service struct {
	fleet     *Fleet
	lowOnDisk func(folder string) bool
}

// NewService makes the service. lowOnDisk tells whether growth is stopped under a server's Folder.
func NewService(servers *Fleet, lowOnDisk func(folder string) bool) *Service {
	return &Service{fleet: servers, lowOnDisk: lowOnDisk}
}

// Status is a server as an admin sees it.
type Status struct {
	store.Server
	// Host and Port are those in connection strings.
	Host string
	Port int
	// Problem is why it is not up.
	Problem error
	// Connections is zero while it is not known.
	Connections engine.Load
	// LowOnDisk is set for a local server on which growth is stopped.
	LowOnDisk bool
	// Trial has no Steps until one has finished.
	Trial store.ServerTrial
}

// List gives admins every server.
func (s *Service) List(ctx context.Context, by caller.Caller) ([]Status, error) {
	if err := by.RequireAdmin(); err != nil {
		return nil, err
	}
	rows, err := s.fleet.store.CountedServers(ctx)
	if err != nil {
		return nil, err
	}
	trials, err := s.fleet.store.ServerTrials(ctx)
	if err != nil {
		return nil, err
	}
	statuses := make([]Status, len(rows))
	for i, row := range rows {
		statuses[i] = s.statusOf(row)
		statuses[i].Trial = trials[row.ID]
	}
	return statuses, nil
}

func (s *Service) statusOf(row store.Server) Status {
	server, err := s.fleet.Server(row.ID, row.Engine)
	if err != nil {
		return Status{Server: row, Problem: errors.New("the settings switch it off")}
	}
	return Status{
		Server: row, Host: server.Host, Port: server.Port,
		Problem: server.Problem(), Connections: server.Crowding(), LowOnDisk: s.lowOnDisk(server.Folder),
	}
}

// Get gives admins one server.
func (s *Service) Get(ctx context.Context, by caller.Caller, serverID id.ID) (Status, error) {
	statuses, err := s.List(ctx, by)
	if err != nil {
		return Status{}, err
	}
	for _, status := range statuses {
		if status.ID == serverID {
			return status, nil
		}
	}
	return Status{}, fault.Missing("Server")
}

// Offers tells anyone which engines they can choose.
func (s *Service) Offers() []Offer { return s.fleet.Offers() }

// Health is the state of all of an engine's servers.
type Health string

// The values are part of the API.
const (
	Up       Health = "up"
	Down     Health = "down"
	Degraded Health = "degraded"
)

// Health tells anyone the state of each engine that has a server.
func (s *Service) Health() map[engine.Kind]Health {
	engines := map[engine.Kind]Health{}
	for _, server := range s.fleet.Servers() {
		health := s.healthOf(server)
		if others, seen := engines[server.Kind]; seen && others != health {
			health = Degraded
		}
		engines[server.Kind] = health
	}
	return engines
}

// healthOf is Up only if a tenant could connect and write.
func (s *Service) healthOf(server *Server) Health {
	switch {
	case !server.IsUp():
		return Down
	case server.Crowding().Full(), s.lowOnDisk(server.Folder):
		return Degraded
	}
	return Up
}

func record(ctx context.Context, tx *store.Tx, by caller.Caller, what audit.Type, row store.Server) error {
	details := audit.Details{
		ServerID: id.AsUUID(row.ID),
		Name:     row.Name,
		Engine:   row.Engine,
		Slots:    row.Capacity,
		Disabled: &row.Draining,
	}
	return audit.Record(ctx, tx.Queries, by, what, id.ID{}, details)
}
