package mongo_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
)

// converge applies a mode, and ends what is running.
func converge(t *testing.T, s *enginetest.Suite, tenant engine.Tenant, mode engine.Mode) engine.Tenant {
	t.Helper()
	tenant = s.SetMode(t, tenant, mode)
	require.NoError(t, s.Engine.Disconnect(t.Context(), tenant))
	return tenant
}

func runAsAdmin(t *testing.T, s *enginetest.Suite, format string, args ...any) {
	t.Helper()
	admin, err := driver.Connect(options.Client().ApplyURI(s.Admin.Encode()))
	require.NoError(t, err)
	defer func() { _ = admin.Disconnect(context.Background()) }()
	require.NoError(t, admin.Database("admin").RunCommand(t.Context(), parse(t, format, args...)).Err())
}

func TestOneConnectionFollowsEveryModeUntilThePasswordChanges(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		ctx, tenant := t.Context(), s.Create(t)
		app := s.Login(t, tenant).(*session)
		openCursor := func() *driver.Cursor {
			cursor, err := app.notes.Find(ctx, bson.D{}, options.Find().SetBatchSize(1))
			require.NoError(t, err)
			require.True(t, cursor.Next(ctx))
			return cursor
		}

		converge(t, s, tenant, engine.NoGrowth)
		require.ErrorContains(t, app.Write(ctx, 1), "not authorized")
		converge(t, s, tenant, engine.Writable)
		require.NoError(t, app.Write(ctx, 1))

		cursor := openCursor()
		s.SetMode(t, tenant, engine.Writable)
		require.True(t, cursor.Next(ctx), "Apply ends nothing")

		cursor = openCursor()
		converge(t, s, tenant, engine.Locked)
		_, err := app.Count(ctx)
		require.ErrorContains(t, err, "not authorized")
		require.ErrorContains(t, app.Delete(ctx), "not authorized")
		converge(t, s, tenant, engine.Writable)
		require.False(t, cursor.Next(ctx), "a lock ends cursors")
		require.NoError(t, app.Write(ctx, 1))

		rotated := s.Rotate(t, converge(t, s, tenant, engine.Locked))
		converge(t, s, rotated, engine.Writable)
		assert.ErrorContains(t, app.Write(ctx, 1), "requires authentication")
	})
}

func TestARepairLogsOutOnlyForAnotherPassword(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		tenant := s.Create(t)
		app := s.Login(t, tenant)
		runAsAdmin(t, s, `{"updateUser": %q, "roles": []}`, tenant.User)
		converge(t, s, tenant, engine.Writable)
		require.NoError(t, app.Write(t.Context(), 1))

		stranger := tenant
		stranger.Password = "chosen-elsewhere"
		runAsAdmin(t, s, `{"updateUser": %q, "pwd": %q}`, tenant.User, stranger.Password)
		theirs := s.Login(t, stranger)
		converge(t, s, tenant, engine.Writable)
		assert.ErrorContains(t, theirs.Write(t.Context(), 1), "requires authentication")
		s.RequireMode(t, tenant)
	})
}

func TestALockHangsOnASecretKeyAndOutlastsAChangeOfIt(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		tenant, old := s.Create(t), secret.NewKey()
		app := s.Login(t, tenant)
		tenant.LockKeys = []secret.Key{old}
		tenant = converge(t, s, tenant, engine.Locked)

		tenant.LockKeys = []secret.Key{secret.NewKey(), old}
		drift, err := s.Engine.Inspect(t.Context(), tenant)
		require.NoError(t, err)
		assert.Equal(t, []string{engine.DriftPassword}, drift)
		converge(t, s, tenant, engine.Locked)

		tenant.LockKeys = tenant.LockKeys[:1]
		converge(t, s, tenant, engine.Writable)
		assert.NoError(t, app.Write(t.Context(), 1))
	})
}

func TestAUserThatIsBarredFromEveryAddressCountsAsLocked(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		tenant := s.SetMode(t, s.Create(t), engine.NoGrowth)
		app := s.Login(t, tenant)
		const bar = `{"updateUser": %q, "roles": [], "authenticationRestrictions": [{"clientSource": ["255.255.255.255/32"]}]}`
		runAsAdmin(t, s, bar, tenant.User)
		require.ErrorContains(t, app.Delete(t.Context()), "requires authentication")

		tenant.Mode = engine.Locked
		drift, err := s.Engine.Inspect(t.Context(), tenant)
		require.NoError(t, err)
		assert.Empty(t, drift)
		s.RequireMode(t, converge(t, s, tenant, engine.Writable))
	})
}

func TestATenantCannotChangeItsOwnPassword(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		tenant := s.Plan(t)
		require.NoError(t, s.Engine.Create(t.Context(), tenant))
		admin := s.Login(t, tenant).(*session).notes.Database().Client().Database("admin")
		err := admin.RunCommand(t.Context(), parse(t, `{"updateUser": %q, "pwd": "mine"}`, tenant.User)).Err()
		assert.ErrorContains(t, err, "not authorized")
	})
}
