package extension_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

// newWorld allows an extension that takes a superuser, as PostGIS does, and is far quicker to install.
func newWorld(t *testing.T) *apptest.World {
	allow := apptest.WithSettings(func(s *app.Settings) { s.Extensions = []string{"intagg"} })
	return apptest.New(t, allow, apptest.WithSuperuser(), apptest.WithDisk())
}

func TestOnlyTheOwnerAddsAnExtensionAndItIsRecordedOnce(t *testing.T) {
	w := newWorld(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	_, err := w.Extensions.Add(t.Context(), w.NewUser(t), db.ID, "intagg")
	apptest.RequireFault(t, err, fault.NotFound)
	for _, name := range []string{"", `intagg"; DROP TABLE t`, "a\x00", strings.Repeat("a", 64)} {
		_, err = w.Extensions.Add(t.Context(), ada, db.ID, name)
		assert.Equal(t, "name", apptest.RequireFault(t, err, fault.Invalid).Field)
	}

	before := w.AuditTrail(t, ada)
	for range 2 {
		listed, err := w.Extensions.Add(t.Context(), ada, db.ID, "intagg")
		require.NoError(t, err)
		require.Len(t, listed, 1)
		assert.True(t, listed[0].Installed)
	}
	assert.Equal(t, append(before, audit.ExtensionAdded), w.AuditTrail(t, ada))
}

func TestNoExtensionIsAddedWhileTheDatabaseMayNotGrow(t *testing.T) {
	w := newWorld(t)
	ada := w.NewUser(t)
	db := w.NewDatabase(t, ada, engine.Postgres)
	refused := func(kind fault.Kind) fault.Error {
		t.Helper()
		_, err := w.Extensions.Add(t.Context(), ada, db.ID, "intagg")
		return apptest.RequireFault(t, err, kind)
	}

	w.Resize(t, db, 1<<30)
	assert.Equal(t, fault.CodeOutOfStorage, refused(fault.Exhausted).Code)
	w.Resize(t, db, 0)

	w.Disk.Leave(1 << 20)
	assert.Equal(t, fault.CodeDiskLow, refused(fault.Unavailable).Code)
	w.Disk.Leave(1 << 40)

	w.ChangeUser(t, ada, account.Change{Suspended: new(true)})
	refused(fault.Forbidden)
	w.ChangeUser(t, ada, account.Change{Suspended: new(false)})

	_, err := w.Backups.StartImport(t.Context(), ada, db.ID, backup.Upload{Body: strings.NewReader("SELECT 1;")})
	require.NoError(t, err)
	assert.Contains(t, refused(fault.Conflict).Message, "being loaded")
	assert.Equal(t, []string{"plpgsql"}, apptest.Column(t, db.Login, "SELECT extname FROM pg_extension"))
}

func TestAnAccountAddsOneExtensionAtATime(t *testing.T) {
	w := newWorld(t)
	ada := w.NewUser(t)
	first, second := w.NewDatabase(t, ada, engine.Postgres), w.NewDatabase(t, ada, engine.Postgres)
	_, err := w.Extensions.Add(t.Context(), ada, first.ID, "intagg")
	require.NoError(t, err)

	reached, resume := w.Postgres.Stall(apptest.AddExtension)
	defer resume()
	outcomes := make(chan error, 2)
	for range cap(outcomes) {
		go func() {
			_, err := w.Extensions.Add(t.Context(), ada, second.ID, "intagg")
			outcomes <- err
		}()
	}
	<-reached
	_, err = w.Extensions.Add(t.Context(), ada, first.ID, "bloom")
	assert.Contains(t, apptest.RequireFault(t, err, fault.Conflict).Message, "one extension at a time")
	_, err = w.Extensions.Add(t.Context(), ada, first.ID, "intagg")
	require.NoError(t, err)

	resume()
	require.NoError(t, <-outcomes)
	require.NoError(t, <-outcomes)
}
