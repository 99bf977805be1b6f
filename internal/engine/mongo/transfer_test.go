package mongo_test

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
	random "github.com/cubbydb/cubby/internal/testkit/randomdb/mongo"
)

// database is a tenant's, with a connection as its app would have.
type database struct {
	*driver.Database
	engine engine.Engine
	tenant engine.Tenant
	login  engine.Login
}

// onBundled is for what only the bundled engine does, or only it lets a test arrange.
func onBundled(t *testing.T) *enginetest.Suite {
	t.Parallel()
	return enginetest.New(t, dialect(t, adminURLs["bundled"]), adminURLs["bundled"])
}

func newDatabase(t *testing.T, s *enginetest.Suite) database {
	tenant := s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), tenant))
	host, port := s.Admin.HostPort(engine.Mongo.DefaultPort())
	login := engine.Login{
		Kind: engine.Mongo, Host: host, Port: port,
		Database: tenant.Database, User: tenant.User, Password: tenant.Password,
	}
	client, err := driver.Connect(options.Client().ApplyURI(login.URL()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = client.Disconnect(context.Background()) })
	return database{Database: client.Database(tenant.Database), engine: s.Engine, tenant: tenant, login: login}
}

func parse(t *testing.T, format string, args ...any) bson.Raw {
	t.Helper()
	var document bson.Raw
	require.NoError(t, bson.UnmarshalExtJSON(fmt.Appendf(nil, format, args...), false, &document))
	return document
}

func (d database) access() engine.Access {
	return engine.Access{Database: d.tenant.Database, User: d.tenant.User, Password: d.tenant.Password}
}

func (d database) guest(t *testing.T, s *enginetest.Suite) engine.Access {
	guest := s.Guest(t, d.tenant)
	return engine.Access{Database: d.Name(), User: guest.User, Password: guest.Password}
}

func (d database) run(t *testing.T, format string, args ...any) {
	t.Helper()
	require.NoError(t, d.RunCommand(t.Context(), parse(t, format, args...)).Err(), format)
}

func (d database) count(t *testing.T, collection string) int {
	t.Helper()
	n, err := d.Collection(collection).CountDocuments(t.Context(), bson.D{})
	require.NoError(t, err)
	return int(n)
}

func (d database) fingerprint(t *testing.T) engine.Fingerprint {
	t.Helper()
	taken, err := d.engine.Fingerprint(t.Context(), d.access())
	require.NoError(t, err)
	return taken
}

type backup struct {
	engine.Dumped
	archive []byte
}

func (d database) dump(t *testing.T) backup {
	t.Helper()
	var archive bytes.Buffer
	dumped, err := d.engine.Dump(t.Context(), d.access(), &archive)
	require.NoError(t, err)
	return backup{Dumped: dumped, archive: archive.Bytes()}
}

func (d database) load(ctx context.Context, file io.Reader, source engine.Source) (engine.Loaded, error) {
	source.Reader = bufio.NewReader(file)
	return d.engine.Load(ctx, d.access(), source)
}

// restore loads a backup, and holds the result against the backup's source.
func (d database) restore(t *testing.T, b backup) engine.Comparison {
	t.Helper()
	loaded, err := d.load(t.Context(), bytes.NewReader(b.archive), engine.Source{Own: true})
	require.NoError(t, err)
	return engine.Compare(b.Fingerprint, d.fingerprint(t), loaded.Omitted)
}

// empty is quicker than a new database.
func (d database) empty(t *testing.T) {
	t.Helper()
	names, err := d.ListCollectionNames(t.Context(), bson.D{})
	require.NoError(t, err)
	for _, name := range names {
		require.NoError(t, d.Collection(name).Drop(t.Context()))
	}
}

func TestRandomDatabasesAreCopiedExactlyAndFailedImportsShow(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		source, duplicate := newDatabase(t, s), newDatabase(t, s)
		for seed := range uint64(3) {
			rng := rand.New(rand.NewPCG(seed, 0))
			random.Fill(t, source.login, rng)
			b := source.dump(t)
			assert.Equal(t, b.Fingerprint, source.fingerprint(t), "seed %d", seed)
			require.Zero(t, duplicate.restore(t, b), "seed %d", seed)
			require.Equal(t, random.Read(t, source.login), random.Read(t, duplicate.login), "seed %d", seed)

			file, collection := random.FailingImport(t, duplicate.login, rng)
			_, err := duplicate.load(t.Context(), bytes.NewReader(file), engine.Source{Collection: collection})
			require.Regexp(t, "E11000|cut short", err, "seed %d", seed)
			assert.False(t, engine.Compare(b.Fingerprint, duplicate.fingerprint(t), nil).Equal(), "seed %d", seed)
			source.empty(t)
			duplicate.empty(t)
		}
	})
}
