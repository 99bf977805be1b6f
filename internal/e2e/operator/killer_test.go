package operator_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// Kills come so fast that long work seldom gets far. A lull before every third round lets it reach its late stages.
const (
	roundsPerLull = 3
	lull          = 4 * time.Second
)

// victims gives the engines whose work each process is needed for.
var victims = map[string][]string{
	"cubby":    cubbytest.Engines,
	"store":    cubbytest.Engines,
	"postgres": {"postgres", "mongo"},
	"mariadb":  {"mariadb"},
}

// killer kills Cubby and its three servers in rounds, each once a round.
type killer struct {
	cubby  *cubbytest.Cubby
	store  *pgxpool.Pool
	random *rand.Rand
	hits   []hit
}

// hit is an operation that a kill found running, and how far it had come.
type hit struct{ Operation, Kind, Stage string }

func (k *killer) run(t *testing.T) {
	names := slices.Sorted(maps.Keys(victims))
	for round := 1; (round-1)*len(names) < *kills && !t.Failed(); round++ {
		k.awaitServers(t)
		if round%roundsPerLull == 0 {
			time.Sleep(lull)
		}
		for _, i := range k.random.Perm(len(names)) {
			time.Sleep(time.Duration(300+k.random.IntN(900)) * time.Millisecond)
			k.kill(t, names[i])
		}
	}
}

// awaitServers keeps a slow machine from spending the whole run in recovery. Within a round, kills do overlap.
func (k *killer) awaitServers(t *testing.T) {
	cubbytest.Eventually(t, "the servers are up again", func() bool {
		return k.store.Ping(t.Context()) == nil &&
			cubbytest.LogsIn(k.cubby.SuperURL(t, "postgres", "postgres")) &&
			cubbytest.LogsIn(k.cubby.SuperURL(t, "mariadb", "mysql"))
	})
}

func (k *killer) kill(t *testing.T, victim string) {
	rows, _ := k.store.Query(t.Context(), `
		SELECT o.id::text, o.kind, CASE
			WHEN o.error <> '' THEN 'undo'
			WHEN o.stage <> '' THEN o.stage
			WHEN EXISTS (SELECT FROM databases WHERE id = o.trial_id) THEN 'trial'
			WHEN d.hold IS NOT NULL THEN 'held'
			ELSE 'begun' END
		FROM operations o JOIN databases d ON d.id = o.database_id
		WHERE o.status = 'running' AND d.engine = ANY ($1)`, victims[victim])
	// The store may be down after an earlier kill. Nothing is running then.
	if hits, err := pgx.CollectRows(rows, pgx.RowToStructByPos[hit]); err == nil {
		k.hits = append(k.hits, hits...)
	}
	if victim != "cubby" {
		k.cubby.KillServer(t, victim)
		return
	}
	k.cubby.Kill()
	assert.NoError(t, k.cubby.Start())
}

// report logs how the operations of each kind ended, and where the kills found them.
func (k *killer) report(t *testing.T) {
	var interrupted []string
	stages := map[string]map[string]int{}
	for _, h := range k.hits {
		interrupted = append(interrupted, h.Operation)
		if stages[h.Kind] == nil {
			stages[h.Kind] = map[string]int{}
		}
		stages[h.Kind][h.Stage]++
	}
	rows, _ := k.store.Query(t.Context(), `
		SELECT kind, format('%s done, %s cancelled, %s failed; %s interrupted, of which %s done',
			count(*) FILTER (WHERE status = 'done'),
			count(*) FILTER (WHERE cancelled),
			count(*) FILTER (WHERE status = 'failed' AND NOT cancelled),
			count(*) FILTER (WHERE interrupted),
			count(*) FILTER (WHERE interrupted AND status = 'done'))
		FROM operations, LATERAL (SELECT error LIKE 'It was cancelled%', id::text = ANY ($1)) facts (cancelled, interrupted)
		GROUP BY kind ORDER BY kind`, interrupted)
	var kind, outcomes string
	_, err := pgx.ForEachRow(rows, []any{&kind, &outcomes}, func() error {
		t.Logf("%s: %s; kills by stage: %s", kind, outcomes, spellCounts(stages[kind]))
		return nil
	})
	require.NoError(t, err)
}

func spellCounts(counts map[string]int) string {
	if len(counts) == 0 {
		return "none"
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(name, " ", counts[name]))
	}
	return strings.Join(parts, ", ")
}
