package database

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
)

// collationFor finds the collation that a new database is to have.
func (s *Service) collationFor(ctx context.Context, kind engine.Kind, asked string, fill *fill) (fleet.Collation, error) {
	name, err := fault.Line("collation", asked, engine.MaxCollationLength)
	if err != nil {
		return fleet.Collation{}, err
	}
	if name == "" && fill != nil {
		name = fill.collation
	}
	if name == "" {
		return fleet.Collation{}, nil
	}
	found, err := s.fleet.FindCollation(ctx, kind, name)
	if err != nil {
		return fleet.Collation{}, err
	}
	// With another, a copy would answer its app's queries differently.
	if fill != nil && found.Name != fill.collation {
		return fleet.Collation{}, fault.Field("collation", "A copy has its source's collation, so leave this out.")
	}
	return found, nil
}
