package database

import (
	"context"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
)

// collationFor finds the collation that a new database is to have.
func (s *Service) collationFor(ctx context.Context, kind engine.Kind, asked string, fill *fill) (fleet.Collation, error) {
	asked, err := fault.Line("collation", asked, engine.MaxCollationLength)
	if err != nil {
		return fleet.Collation{}, err
	}
	if fill != nil {
		// With another, the copy would answer its app's queries differently.
		if asked != "" && !strings.EqualFold(asked, fill.collation) {
			return fleet.Collation{}, fault.Field("collation", "A copy has its source's collation, so leave this out.")
		}
		asked = fill.collation
	}
	if asked == "" {
		return fleet.Collation{}, nil
	}
	return s.fleet.FindCollation(ctx, kind, asked)
}
