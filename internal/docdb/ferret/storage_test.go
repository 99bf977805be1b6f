package ferret

import (
	"crypto/rand"
	"encoding/base64"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/mongo"
)

func limitChildren(p *Pool, limit int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.maxChildren = limit
}

func TestSizesFollowTheDataAndWakeNobody(t *testing.T) {
	t.Parallel()
	p := openPool(t, pg, 50*time.Millisecond)
	measure := func() (Stats, map[string]int64) {
		stats, err := p.Stats(t.Context(), "measured")
		require.NoError(t, err)
		sizes, err := p.Sizes(t.Context())
		require.NoError(t, err)
		return stats, sizes
	}
	stats, sizes := measure()
	assert.Zero(t, stats)
	assert.NotContains(t, sizes, "measured")

	use(t, p, "measured", func(c *mongo.Collection) {
		noise := make([]byte, 768<<10) // A mebibyte in base64, which does not compress.
		for range 20 {
			_, _ = rand.Read(noise)
			_, err := c.InsertOne(t.Context(), thing{base64.StdEncoding.EncodeToString(noise)})
			require.NoError(t, err)
		}
	})
	awaitSleep(t, "measured")
	limitChildren(p, 0) // From here, waking a child would fail.
	stats, sizes = measure()
	assert.True(t, stats.Exists)
	assert.Equal(t, 1, stats.Collections)
	assert.Positive(t, stats.IndexBytes)
	assert.InEpsilon(t, 21<<20, stats.DataBytes, 0.05)
	assert.InEpsilon(t, 21<<20, sizes["measured"], 0.05)
	assert.Zero(t, pidOf(t, "measured"))

	limitChildren(p, maxChildren)
	use(t, p, "measured", func(c *mongo.Collection) { require.NoError(t, c.Drop(t.Context())) })
	stats, sizes = measure()
	assert.Equal(t, Stats{Exists: true}, stats)
	assert.Less(t, sizes["measured"], int64(1<<20))
}

func TestRolesAreIsolated(t *testing.T) {
	t.Parallel()
	p := openPool(t, pg, 0)
	_, err := p.storage.prepare(t.Context(), "theirs")
	require.NoError(t, err)
	url, err := p.storage.prepare(t.Context(), "mine")
	require.NoError(t, err)
	config, err := pgxpool.ParseConfig(url)
	require.NoError(t, err)

	conn, err := pgx.ConnectConfig(t.Context(), config.ConnConfig)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	for _, statement := range []string{
		"CREATE ROLE extra",
		"CREATE DATABASE extra",
		"DROP DATABASE ferret_theirs",
		"SET ROLE ferret_theirs",
	} {
		_, err := conn.Exec(t.Context(), statement)
		assert.ErrorContains(t, err, "SQLSTATE 42501", statement)
	}
	config.ConnConfig.Database = "ferret_theirs"
	_, err = pgx.ConnectConfig(t.Context(), config.ConnConfig)
	assert.ErrorContains(t, err, "SQLSTATE 42501")
}

func TestInterruptedWorkIsFinished(t *testing.T) {
	t.Parallel()
	p := openPool(t, pg, 0)
	for database, leftovers := range map[string][]string{
		"role_only": {"CREATE ROLE ferret_role_only"},
		"shut": {
			"CREATE ROLE ferret_shut",
			"CREATE DATABASE ferret_shut TEMPLATE template0 ALLOW_CONNECTIONS false",
		},
		"half_gone": {
			"CREATE DATABASE ferret_half_gone TEMPLATE template0",
			"UPDATE pg_database SET datconnlimit = -2 WHERE datname = 'ferret_half_gone'",
		},
	} {
		require.NoError(t, pg.Exec(leftovers...))
		stats, err := p.Stats(t.Context(), database)
		require.NoError(t, err)
		assert.Zero(t, stats, database)
		insert(t, p, database)
		assert.Equal(t, 1, count(t, p, database), database)
	}
}
