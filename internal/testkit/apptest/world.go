// Package apptest gives a rule's tests the real services, on a real store and real engines, with
// no binary to build and no HTTP in between.
//
// No background job runs by itself, so a test decides what happens when:
//
//	func TestMain(m *testing.M) { apptest.Main(m) }
//
//	func TestSomething(t *testing.T) {
//		w := apptest.New(t)
//		ada := w.NewUser(t)
//		db := w.NewDatabase(t, ada, engine.Postgres)
//		w.Postgres.Fail(apptest.Dump)
//		...
//		w.RunOperations(t)
//	}
package apptest

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

// World is one Cubby with a store of its own. Its Services are what a handler gets.
type World struct {
	*app.Services
	App      *app.App
	Store    *store.Store
	Settings app.Settings
	// Postgres is always on offer, MariaDB only with WithMariaDB, and Mongo only with WithMongo.
	Postgres, MariaDB, Mongo *Engine
	// Disk is set only with WithDisk.
	Disk *Disk

	testStore *testStore
}

// Option changes a world before it is made.
type Option func(*options)

type options struct {
	settings  app.Settings
	mariaDB   bool
	mongo     bool
	disk      *Disk
	superuser bool
}

// WithSettings changes the defaults, which are those of defaultSettings.
func WithSettings(change func(*app.Settings)) Option {
	return func(o *options) { change(&o.settings) }
}

// WithMariaDB offers MariaDB too. The first test that asks waits a few seconds for the server.
func WithMariaDB() Option {
	return func(o *options) { o.mariaDB = true }
}

// WithMongo offers the bundled Mongo engine too.
func WithMongo() Option {
	return func(o *options) { o.mongo = true }
}

func defaultSettings(t testing.TB) app.Settings {
	return app.Settings{
		Tiers: quota.Tiers{
			Free:    quota.Limits{Slots: 3, StorageBytes: 256 << 20, Connections: 30},
			Premium: quota.Limits{Slots: 10, StorageBytes: 5 << 30, Connections: 100},
		},
		Accounts: account.Policy{WelcomeCredits: 100},
		Backups: backupstore.Policy{
			Dir:         t.TempDir(),
			Interval:    24 * time.Hour,
			KeepManual:  7,
			KeepDaily:   7,
			KeepDeleted: 10,
			DeletedFor:  7 * 24 * time.Hour,
		},
		LogRetention: 30 * 24 * time.Hour,
		Gateway:      grant.Gateway{Host: "127.0.0.1", Ports: map[engine.Kind]int{engine.Postgres: 6432, engine.MariaDB: 6306}},
	}
}

// New makes a world that lasts as long as the test, and marks the test as parallel.
func New(t *testing.T, opts ...Option) *World {
	t.Helper()
	t.Parallel()
	o := options{settings: defaultSettings(t)}
	for _, opt := range opts {
		opt(&o)
	}

	w := &World{Settings: o.settings, testStore: takeStore(t)}
	w.Store = w.testStore.Store
	keyring := secret.NewKeyring(secret.NewKey())
	instanceID := id.New()
	instance := store.Instance{ID: instanceID, KeyCheck: keyring.Seal(instanceID, "cubby")}
	require.NoError(t, w.Store.InsertInstance(t.Context(), instance))

	var offer fleet.Options
	postgres := shared.postgres.endpoint
	if o.superuser {
		postgres = superuserEndpoint(t)
	}
	w.Postgres = offerEngine(&offer, postgres)
	if o.mariaDB {
		w.MariaDB = offerEngine(&offer, shared.mariaDB(t).endpoint)
	}
	if o.mongo {
		w.Mongo = offerEngine(&offer, shared.mongo(t))
	}
	if o.disk != nil {
		w.Disk = o.disk
		w.Disk.hold(offer.Configured)
	}
	log := Logger(t)
	servers, err := fleet.New(t.Context(), w.Store, keyring, offer, log)
	require.NoError(t, err)

	w.App = app.New(w.Store, servers, keyring, o.settings, log)
	w.Services = w.App.Services
	return w
}

// Logger writes to the test's output, which shows when it fails.
func Logger(t testing.TB) *slog.Logger { return slog.New(slog.NewTextHandler(t.Output(), nil)) }

func offerEngine(offer *fleet.Options, endpoint fleet.Endpoint) *Engine {
	wrapped := wrap(endpoint.Engine)
	endpoint.Engine = wrapped

	offer.Offered = append(offer.Offered, endpoint.Kind)
	offer.Configured = append(offer.Configured, endpoint)
	return wrapped
}

// AuditTrail lists the types of the events about an account, oldest first.
func (w *World) AuditTrail(t testing.TB, about caller.Caller) []audit.Type {
	t.Helper()
	events, err := w.Audit.Own(t.Context(), about, store.Page{Limit: 1000})
	require.NoError(t, err)
	var trail []audit.Type
	for _, event := range slices.Backward(events) {
		trail = append(trail, audit.Type(event.Type))
	}
	return trail
}

// RequireFault ends the test unless err is a fault of the given kind, and gives it.
func RequireFault(t testing.TB, err error, kind fault.Kind) fault.Error {
	t.Helper()
	require.Error(t, err)
	require.Equal(t, kind, fault.From(err).Kind, "the error is: %v", err)
	return *fault.From(err)
}
