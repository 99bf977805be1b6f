package operator_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// developer has long work done on one database while an app writes to it, and knows what that
// database and each of its backups must hold. It works in a subtest of its own.
type developer struct {
	*cubbytest.User
	engine string
	store  *pgxpool.Pool
	random *rand.Rand
	// opening picks the first action. Each developer has another, so that even a short run kills most kinds of work.
	opening int
	// calm is set while nothing is being killed. The developer then cancels nothing either.
	calm *atomic.Bool

	db    cubbytest.Database
	holds contents
	// backups has the verified ones by id, and untried lists those that the developer has not yet restored.
	backups map[string]contents
	untried []string
	// operations lists all that the developer has begun, and names counts the names that it has made up.
	operations []string
	names      int
}

func (d *developer) setUp(t *testing.T) {
	d.db = d.NewDatabase(t, d.engine)
	d.backups = map[string]contents{}
	op, added := d.beginImport(t, goodDump)
	require.Empty(t, d.await(t, op))
	d.holds = added
	require.Empty(t, d.await(t, d.beginBackup(t)))
	d.expectBackup(t, d.holds, "")
}

// work does everything once a round, in a random order, until the kills are over.
func (d *developer) work(t *testing.T) {
	actions := []func(*testing.T){
		d.importBadly, d.importDuringBackup,
		func(t *testing.T) { d.restoreInPlace(t, false) },
		func(t *testing.T) { d.restoreInPlace(t, true) },
		d.clone, d.deleteAndUndelete, d.importWell, d.backUp, d.tryBackups,
	}
	actions[d.opening%len(actions)](t)
	for {
		for _, i := range d.random.Perm(len(actions)) {
			if d.calm.Load() {
				return
			}
			actions[i](t)
		}
	}
}

// verify runs once the servers are up for good, so every restore has to succeed.
func (d *developer) verify(t *testing.T) {
	d.tryBackups(t)
	require.Empty(t, d.untried, "verified backups could not be restored")
	d.holds.confirm(t, countRecords(t, d.db), "the database in the end")
	require.Equal(t, []any{d.db.ID}, d.Usage(t).JSON("data.databases.#.id").Value(), "copies that failed are listed")
}

func (d *developer) newName(of string) string {
	d.names++
	return fmt.Sprint(of, "-", d.names)
}

func (d *developer) path() string { return byCookie + "/databases/" + d.db.ID }

// whileAppWrites runs work, and gives what the app wrote meanwhile.
func (d *developer) whileAppWrites(work func()) contents {
	return app{db: d.db, name: d.newName("app")}.writeDuring(work)
}

// expectAdded checks that the database has what it had before some work, and just these additions.
func (d *developer) expectAdded(t *testing.T, added contents, work, failure string) {
	t.Helper()
	d.holds = d.holds.plus(added)
	d.holds.confirm(t, countRecords(t, d.db), fmt.Sprintf("%s after %s, whose error was %q", d.db.DBName, work, failure))
}

// learnBackups records what the database's new verified backups must hold, and counts them.
func (d *developer) learnBackups(t *testing.T, holding contents) int {
	listed := insist(func() cubbytest.Response { return d.Cookie.Get(d.path() + "/backups") }).Want(t, 200)
	learnt := 0
	for _, b := range listed.JSON("data.backups").Array() {
		backupID := b.Get("id").Str
		if _, known := d.backups[backupID]; !known && b.Get("verifiedAt").Str != "" {
			d.backups[backupID] = maps.Clone(holding)
			d.untried = append(d.untried, backupID)
			learnt++
		}
	}
	return learnt
}

func (d *developer) anyBackup() string {
	all := slices.Sorted(maps.Keys(d.backups))
	return all[d.random.IntN(len(all))]
}
