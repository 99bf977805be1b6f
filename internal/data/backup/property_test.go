package backup_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
	"github.com/cubbydb/cubby/internal/testkit/randomdb/mariadb"
	"github.com/cubbydb/cubby/internal/testkit/randomdb/mongo"
	"github.com/cubbydb/cubby/internal/testkit/randomdb/postgres"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed of the property test")
	seeds     = flag.Uint64("seeds", 1, "how many seeds the property test tries on each engine")
)

// generator makes random databases on one engine. Its read shares no code with dumps or fingerprints.
type generator struct {
	fill          func(testing.TB, engine.Login, *rand.Rand)
	read          func(testing.TB, engine.Login) []string
	failingImport func(testing.TB, engine.Login, *rand.Rand) (dump []byte, collection string)
	needs         []apptest.Option
}

var generators = map[engine.Kind]generator{
	engine.Postgres: {postgres.Fill, postgres.Read, postgres.FailingImport, nil},
	engine.MariaDB:  {mariadb.Fill, mariadb.Read, mariadb.FailingImport, []apptest.Option{apptest.WithMariaDB()}},
	engine.Mongo:    {mongo.Fill, mongo.Read, mongo.FailingImport, []apptest.Option{apptest.WithMongo()}},
}

func TestEveryCopyOfARandomDatabaseIsEqualAndAFailedImportChangesNothing(t *testing.T) {
	t.Parallel()
	for kind, g := range generators {
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			t.Run(fmt.Sprintf("%s/seed %d", kind, seed), func(t *testing.T) {
				w := apptest.New(t, g.needs...)
				s := shop{World: w, owner: w.NewUser(t)}
				s.db = w.NewDatabase(t, s.owner, kind)
				g.check(t, s, rand.New(rand.NewPCG(seed, 0)))
			})
		}
	}
}

func (g generator) check(t *testing.T, s shop, rng *rand.Rand) {
	g.fill(t, s.db.Login, rng)
	original := g.read(t, s.db.Login)
	require.NotEmpty(t, original)
	endsEqual := func(what string, op store.Operation, status store.OperationStatus, db database.Revealed) {
		t.Helper()
		require.Equal(t, status, op.Status, "%s: %s %s", what, op.Error, op.WaitingFor)
		require.Equal(t, original, g.read(t, db.Login), what)
	}

	b := s.backUp(t)
	require.NotNil(t, b.VerifiedAt, b.Error)

	dump, collection := g.failingImport(t, s.db.Login, rng)
	failing := backup.Upload{Body: bytes.NewReader(dump), Bytes: -1, Collection: collection}
	importID, err := s.Backups.StartImport(t.Context(), s.owner, s.db.ID, failing)
	require.NoError(t, err)
	imported := s.finish(t, importID)
	require.NotContains(t, imported.Error, "Nothing was imported")
	endsEqual("a failed import", imported, store.OperationFailed, s.db)

	clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})
	endsEqual("a clone", s.finish(t, clone.OperationID), store.OperationDone, clone.Revealed)

	// From here on, nothing can lean on the source or its user.
	require.NoError(t, s.Databases.Delete(t.Context(), s.owner, s.db.ID, false))
	s.RunOperations(t)
	require.False(t, s.OnServer(t, s.db))
	restored, err := s.Databases.Create(t.Context(), s.owner,
		database.Request{Name: "restored", Origin: database.Origin{FromBackup: s.deleted(t)[0].ID}})
	require.NoError(t, err)
	endsEqual("a restore", s.finish(t, restored.OperationID), store.OperationDone, restored.Revealed)

	s.db = s.NewDatabase(t, s.owner, s.db.Engine)
	g.fill(t, s.db.Login, rng)
	inPlace := s.startRestore(t, backup.Restore{BackupID: b.ID})
	endsEqual("a restore in place of other contents", s.finish(t, inPlace), store.OperationDone, s.db)
}
