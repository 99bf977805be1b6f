package drift

import (
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// stock is what a server has, beside what the store says that it should have.
type stock struct {
	// names are those of the server's databases and users that follow Cubby's scheme.
	names []string
	rows  []store.Database
	// byName finds a row by its database's name on the server.
	byName map[string]store.Database
}

// takeStock lists the server's names twice. A row is made before its objects and removed after them,
// so a name can only be judged if it is there both before and after the rows are read.
func (in *Inspector) takeStock(ctx context.Context, server *fleet.Server) (stock, error) {
	var before, after []string
	var rows []store.Database
	err := server.Call(ctx, func(ctx context.Context) (err error) {
		before, err = server.Engine.Inventory(ctx)
		if err != nil {
			return err
		}
		rows, err = in.store.DatabasesOn(ctx, server.ID)
		if err != nil {
			return err
		}
		after, err = server.Engine.Inventory(ctx)
		return err
	})
	if err != nil {
		return stock{}, err
	}

	taken := stock{rows: rows, byName: make(map[string]store.Database, len(rows))}
	for _, row := range rows {
		taken.byName[row.DBName] = row
	}
	slices.Sort(before)
	for _, name := range after {
		_, _, ours := engine.ParseName(name)
		_, stayed := slices.BinarySearch(before, name)
		if ours && stayed && !in.fleet.IsTrialTenant(name) {
			taken.names = append(taken.names, name)
		}
	}
	return taken, nil
}

// unknown reports the names that no row accounts for.
func (s stock) unknown() []store.Finding {
	var findings []store.Finding
	for _, name := range s.names {
		database, _, _ := engine.ParseName(name)
		if _, known := s.byName[database]; !known {
			findings = append(findings,
				store.Finding{Subject: name, Kind: store.FindingUnknown, Detail: "the server has this name, but the store does not"})
		}
	}
	return findings
}

// guest is a further login to a tenant's database.
type guest struct {
	tenant engine.Tenant
	user   string
}

// abandonedLogins lists the temporary logins that a crash left.
func (s stock) abandonedLogins() []guest {
	var logins []guest
	for _, name := range s.names {
		database, purposeAndID, _ := engine.ParseName(name)
		row, known := s.byName[database]
		if known && keeper.IsAbandonedLogin(purposeAndID) {
			logins = append(logins, guest{tenant: engine.Tenant{Database: row.DBName, User: row.DBUser}, user: name})
		}
	}
	return logins
}
