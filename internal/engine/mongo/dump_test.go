package mongo_test

import (
	"bytes"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
)

// meddler calls meddle at each write.
type meddler struct {
	bytes.Buffer
	meddle func()
}

func (m *meddler) Write(p []byte) (int, error) {
	m.meddle()
	return m.Buffer.Write(p)
}

// fillOrders makes 30 orders, which take several batches. The first is larger than a dump's buffer.
func (d database) fillOrders(t *testing.T) {
	orders := []bson.M{{"_id": 0, "body": strings.Repeat("x", 200_000)}}
	for id := 1; id < 30; id++ {
		orders = append(orders, bson.M{"_id": id})
	}
	_, err := d.Collection("orders").InsertMany(t.Context(), orders)
	require.NoError(t, err)
}

func (d database) rename(t *testing.T, from, to string) {
	command := parse(t, `{"renameCollection": "%[1]s.%[2]s", "to": "%[1]s.%[3]s"}`, d.Name(), from, to)
	require.NoError(t, d.Client().Database("admin").RunCommand(t.Context(), command).Err())
}

func TestABackupSurvivesWhatItsTenantDoesMeanwhile(t *testing.T) {
	s := onBundled(t)
	source, duplicate := newDatabase(t, s), newDatabase(t, s)
	for name, c := range map[string]struct {
		meddle        func(*testing.T)
		orders, users int
	}{
		"moving a document": {orders: 30, users: 1, meddle: func(t *testing.T) {
			source.run(t, `{"delete": "orders", "deletes": [{"q": {"_id": 1}, "limit": 1}]}`)
			source.run(t, `{"insert": "orders", "documents": [{"_id": 1}]}`)
			source.run(t, `{"insert": "new", "documents": [{"_id": 1}]}`)
		}},
		"dropping indexes": {orders: 30, users: 1, meddle: func(t *testing.T) {
			source.run(t, `{"dropIndexes": "orders", "index": "*"}`)
		}},
		"renaming": {orders: 30, users: 1, meddle: func(t *testing.T) {
			source.rename(t, "orders", "old orders")
			source.rename(t, "users", "old users")
		}},
		"dropping": {meddle: source.empty},
		"replacing": {orders: 1, users: 1, meddle: func(t *testing.T) {
			source.run(t, `{"drop": "orders"}`)
			source.run(t, `{"insert": "orders", "documents": [{"_id": 0}]}`)
		}},
		"dropping the database": {meddle: func(t *testing.T) { source.run(t, `{"dropDatabase": 1}`) }},
	} {
		t.Run(name, func(t *testing.T) {
			source.empty(t)
			duplicate.empty(t)
			source.fillOrders(t)
			source.run(t, `{"insert": "users", "documents": [{"_id": 1}]}`)
			archive := &meddler{meddle: sync.OnceFunc(func() { c.meddle(t) })}
			dumped, err := s.Engine.Dump(t.Context(), source.access(), archive)
			require.NoError(t, err)

			assert.Zero(t, duplicate.restore(t, backup{Dumped: dumped, archive: archive.Bytes()}))
			assert.Equal(t, c.orders, duplicate.count(t, "orders"))
			assert.Equal(t, c.users, duplicate.count(t, "users"))
		})
	}

	t.Run("but starting over never empties a collection that an import adds to", func(t *testing.T) {
		source.empty(t)
		duplicate.empty(t)
		source.fillOrders(t)
		archive := &meddler{meddle: sync.OnceFunc(func() { source.rename(t, "orders", "old orders") })}
		_, err := s.Engine.Dump(t.Context(), source.access(), archive)
		require.NoError(t, err)
		duplicate.run(t, `{"insert": "orders", "documents": [{"_id": "live"}]}`)
		_, err = duplicate.load(t.Context(), archive, engine.Source{})
		assert.ErrorContains(t, err, "a database that lacks it")
		assert.NoError(t, duplicate.Collection("orders").FindOne(t.Context(), bson.M{"_id": "live"}).Err())
	})

	t.Run("and gives up on changes that never end", func(t *testing.T) {
		source.empty(t)
		source.fillOrders(t)
		archive := &meddler{meddle: func() { source.run(t, `{"dropIndexes": "orders", "index": "*"}`) }}
		_, err := s.Engine.Dump(t.Context(), source.access(), archive)
		var blocked *engine.Blocked
		require.ErrorAs(t, err, &blocked)
		assert.Contains(t, blocked.By, "orders")
	})
}

func TestAUniqueIndexThatTheDocumentsAsReadBreakIsOmitted(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.fillOrders(t)
	d.run(t, `{"createIndexes": "users", "indexes": [{"name": "one each", "key": {"email": 1}, "unique": true}]}`)
	d.run(t, `{"createIndexes": "users", "indexes": [{"name": "the rest", "key": {"age": 1}}]}`)
	archive := &meddler{meddle: sync.OnceFunc(func() {
		d.run(t, `{"dropIndexes": "users", "index": "one each"}`)
		d.run(t, `{"insert": "users", "documents": [{"email": "a"}, {"email": "a"}]}`)
	})}
	dumped, err := s.Engine.Dump(t.Context(), d.access(), archive)
	require.NoError(t, err)

	d.empty(t)
	compared := d.restore(t, backup{Dumped: dumped, archive: archive.Bytes()})
	assert.Empty(t, compared.Differences)
	require.Len(t, compared.Notes, 1)
	assert.Contains(t, compared.Notes[0], `index "one each" of users`)

	d.empty(t)
	_, err = d.load(t.Context(), archive, engine.Source{})
	assert.ErrorContains(t, err, "E11000", "an import omits nothing")
}

func TestABackupHoldsWhatTheBundledEngineKeepsUnderASystemName(t *testing.T) {
	d := newDatabase(t, onBundled(t))
	d.run(t, `{"insert": "system.settings", "documents": [{"_id": 1}]}`)
	b := d.dump(t)
	d.empty(t)
	assert.Zero(t, d.restore(t, b))
	assert.Equal(t, 1, d.count(t, "system.settings"))
}

func TestAnAppsOpenCursorsDoNotKeepABackupOut(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.run(t, `{"insert": "c", "documents": [{}, {}]}`)
	var err error
	for err == nil {
		_, err = d.Collection("c").Find(t.Context(), bson.D{}, options.Find().SetBatchSize(1))
	}
	require.ErrorContains(t, err, "8 open cursors")

	dumped, err := s.Engine.Dump(t.Context(), d.guest(t, s), io.Discard)
	require.NoError(t, err)
	assert.EqualValues(t, 2, dumped.Fingerprint.Parts[0].Rows)
}

func TestABlockedDumpSaysWhatBlocksIt(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.run(t, `{"create": "c"}`)
	guest := d.guest(t, s)
	stored := d.table(t)
	stored.stallWrites(t)
	var building sync.WaitGroup
	building.Go(func() { d.run(t, `{"createIndexes": "c", "indexes": [{"name": "i", "key": {"a": 1}}]}`) })
	stored.awaitStalledWrite(t)

	_, err := s.Engine.Dump(t.Context(), guest, io.Discard)
	stored.resumeWrites(t)
	building.Wait()
	var blocked *engine.Blocked
	require.ErrorAs(t, err, &blocked)
	assert.Contains(t, blocked.By, "createIndexes")
}

func TestACollectionThatCannotBeReadIsNamedButNotLogged(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.run(t, `{"insert": "paths", "documents": [{"_id": 1, "secret": 1}]}`)
	// This is the damage that a field named C:\temp does, if it gets past the front.
	stored := d.table(t)
	stored.exec(t, "UPDATE "+stored.name+` SET _jsonb = (_jsonb - 'secret') || '{"other": 1}'`)

	_, err := s.Engine.Dump(t.Context(), d.access(), io.Discard)
	assert.ErrorContains(t, err, "The collection paths cannot be read")
	assert.Equal(t, "a collection cannot be read, with code 1", fault.ForLog(err))
}

func TestClearEmptiesADatabaseAndBringsBackOneThatHasVanished(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		empty := d.dump(t)
		d.run(t, `{"insert": "c", "documents": [{}]}`)
		require.NoError(t, s.Engine.Clear(t.Context(), d.tenant, nil))
		assert.Zero(t, d.restore(t, empty))

		s.DropDatabase(t, d.tenant)
		_, err := s.Engine.Dump(t.Context(), d.access(), io.Discard)
		require.ErrorIs(t, err, engine.ErrVanished, "an empty backup would push out the good ones")
		require.NoError(t, s.Engine.Clear(t.Context(), d.tenant, nil))
		drift, err := s.Engine.Inspect(t.Context(), d.tenant)
		require.NoError(t, err)
		assert.Empty(t, drift)
		assert.Zero(t, d.restore(t, empty))
	})
}
