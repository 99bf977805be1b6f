package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
)

// DisarmExtension lets a test judge an extension whose name would have it refused sooner.
var DisarmExtension = disarmExtension

func TestTheListHidesWhatNeedsAForbiddenExtensionAndWantsStatisticsPreloaded(t *testing.T) {
	catalog := extensionCatalog{
		superuser: true,
		allowed:   []string{"harmless", "plpython3u", "postgis_raster-3", "pg_stat_statements"},
		offers: map[string]offer{
			"harmless":           {Requires: []string{"between"}},
			"between":            {Requires: []string{"harmless", "postgres_fdw"}, Trusted: true},
			"pg_stat_statements": {},
		},
	}
	const obstacle = "This database's server does not have pg_stat_statements in its shared_preload_libraries."
	assert.Equal(t, []engine.Extension{{Name: "pg_stat_statements", Obstacle: obstacle}}, catalog.list())
}
