package operator_test

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

var (
	kills = flag.Int("kills", 8, "how many processes the fault test kills")
	seed  = flag.Uint64("seed", 1, "the fault test's seed")
)

var serverIsUp = regexp.MustCompile(`cubby_server_up\S+ 1\n`)

func TestNothingIsLostToKills(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, cubbytest.Settings{
		"PREMIUM_SLOTS":   strconv.Itoa(startingSlots),
		"WELCOME_CREDITS": strconv.Itoa(startingCredits),
		"DRIFT_INTERVAL":  "0", // With repairs off, the doctor sees what recovery alone achieves.
	})
	customers := make([]*customer, 4)
	for i := range customers {
		customers[i] = &customer{
			User:      cubby.NewUser(t).Set(t, `{"tier":"premium"}`),
			cubby:     cubby,
			admin:     cubby.Admin(t).Token,
			random:    rand.New(rand.NewPCG(*seed, uint64(i))),
			databases: map[string]string{},
		}
	}
	var working sync.WaitGroup
	var enough atomic.Bool
	for _, c := range customers {
		working.Go(func() {
			for !enough.Load() && !t.Failed() {
				c.act(t)
				time.Sleep(50 * time.Millisecond)
			}
		})
	}
	killAtRandom(t, cubby)
	enough.Store(true)
	working.Wait()

	cubbytest.Eventually(t, "everything is up and has converged", func() bool {
		metrics := cubby.Admin(t).Token.Get("/metrics").Body
		serversUp := len(serverIsUp.FindAllString(metrics, -1))
		return serversUp == len(cubbytest.Engines) && strings.Contains(metrics, "\ncubby_pending_changes 0\n")
	})
	report, healthy := cubby.Doctor()
	assert.True(t, healthy, report)
	var changes int
	for _, c := range customers {
		c.verify(t)
		changes += c.changes
	}
	var unbalanced int
	require.NoError(t, cubby.Store(t).QueryRow(t.Context(), `
		SELECT count(*) FROM accounts a
		WHERE (credits, extra_slots) <> (SELECT sum(amount), sum(slots) FROM ledger WHERE account_id = a.id)`).Scan(&unbalanced))
	assert.Zero(t, unbalanced)
	t.Logf("%d kills during %d changes", *kills, changes)
}

// killAtRandom kills Cubby and its three servers in rounds, each once a round.
func killAtRandom(t *testing.T, cubby *cubbytest.Cubby) {
	const stream = 99 // The customers draw from the first few streams of the same seed.
	random := rand.New(rand.NewPCG(*seed, stream))
	victims := []string{"store", "postgres", "mariadb", "cubby"}
	for killed := 0; killed < *kills && !t.Failed(); killed += len(victims) {
		for _, i := range random.Perm(len(victims)) {
			time.Sleep(time.Duration(300+random.IntN(900)) * time.Millisecond)
			if victims[i] != "cubby" {
				cubby.KillServer(t, victims[i])
				continue
			}
			cubby.Kill()
			assert.NoError(t, cubby.Start())
		}
	}
}
