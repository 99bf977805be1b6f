// Package enginetest is the conformance suite that every engine.Engine passes.
package enginetest

import (
	"context"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

const cleanupTimeout = time.Minute

// Session is one connection of a tenant's. It must not reconnect by itself.
type Session interface {
	// Write adds records, at least one, that hold about this many incompressible bytes.
	Write(ctx context.Context, bytes int) error
	// Count is the number of records. It is called only after some session has written.
	Count(ctx context.Context) (int, error)
	// Delete removes every record, the way the docs tell an over-quota tenant to.
	Delete(ctx context.Context) error
	// CountIn tries to count the records of the named database with this session's login.
	CountIn(ctx context.Context, database string) (int, error)
	// Stall keeps the server busy with reads until one fails.
	Stall(ctx context.Context) error
	Close()
}

// Dialect is what the suite needs to know of an engine.
type Dialect struct {
	Kind engine.Kind
	Open func(admin dburl.URL) (engine.Engine, error)
	// Connect logs in as the tenant, and fails if the server refuses.
	Connect func(ctx context.Context, tenant engine.Tenant) (Session, error)
	// DropDatabase and DropUser each remove half of a tenant behind the engine's back.
	DropDatabase func(t *testing.T, tenant engine.Tenant)
	DropUser     func(t *testing.T, tenant engine.Tenant)
}

// Suite tests one engine through one admin. Its helpers serve an engine's own tests too.
type Suite struct {
	Dialect
	Admin  dburl.URL
	Engine engine.Engine
}

// New opens the engine at adminURL until the test ends.
func New(t *testing.T, dialect Dialect, adminURL string) *Suite {
	t.Helper()
	admin, err := dburl.Parse(adminURL)
	require.NoError(t, err)
	s := &Suite{Dialect: dialect, Admin: admin}
	s.Engine = s.open(t, admin)
	return s
}

// Run is the whole suite.
func (s *Suite) Run(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"Lifecycle":         s.Lifecycle,
		"Isolation":         s.isolation,
		"Disconnect":        s.disconnect,
		"CreateInEachMode":  s.createInEachMode,
		"ModeTransitions":   s.modeTransitions,
		"Size":              s.size,
		"SizeDuringDrops":   s.sizeDuringDrops,
		"VanishedDatabase":  s.vanishedDatabase,
		"DroppedUser":       s.droppedUser,
		"ConcurrentCalls":   s.concurrentCalls,
		"Guests":            s.guests,
		"FreeingSpace":      s.freeingSpaceWhileLocked,
		"Inspect":           s.inspect,
		"CancelStatement":   s.cancelStatement,
		"Probe":             s.probe,
		"GuestLevels":       s.guestLevels,
		"Transfer":          s.transfer,
		"Trial":             s.passesItsTrial,
		"BadTenant":         s.badTenant,
		"NoPasswordInError": s.noPasswordInError,
		"SilentServer":      s.silentServer,
		"StaleConnections":  s.staleConnections,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

// Plan names a writable tenant, which is dropped when the test ends, without creating it.
func (s *Suite) Plan(t *testing.T) engine.Tenant {
	t.Helper()
	database, user := s.Kind.Names(strings.ToLower(rand.Text()[:10]), 1)
	tenant := engine.Tenant{Database: database, User: user, Password: secret.Token(), Mode: engine.Writable}
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), cleanupTimeout)
		defer cancel()
		assert.NoError(t, s.Engine.Drop(ctx, tenant))
	})
	return tenant
}

// Create makes a writable tenant that holds one record.
func (s *Suite) Create(t *testing.T) engine.Tenant {
	t.Helper()
	tenant := s.Plan(t)
	require.NoError(t, s.Engine.Create(t.Context(), tenant))
	session := s.Login(t, tenant)
	defer session.Close()
	require.NoError(t, session.Write(t.Context(), 1))
	return tenant
}

// Login opens a session, which lasts until the test ends if nothing closes it sooner.
func (s *Suite) Login(t *testing.T, tenant engine.Tenant) Session {
	t.Helper()
	session, err := s.Connect(t.Context(), tenant)
	require.NoError(t, err)
	t.Cleanup(session.Close)
	return session
}

// Rotate applies a new password.
func (s *Suite) Rotate(t *testing.T, tenant engine.Tenant) engine.Tenant {
	t.Helper()
	tenant.Password = secret.Token()
	require.NoError(t, s.Engine.Apply(t.Context(), tenant))
	return tenant
}

// SetMode applies a mode.
func (s *Suite) SetMode(t *testing.T, tenant engine.Tenant, mode engine.Mode) engine.Tenant {
	t.Helper()
	tenant.Mode = mode
	require.NoError(t, s.Engine.Apply(t.Context(), tenant))
	return tenant
}

// RequireRefused checks that the tenant's login fails.
func (s *Suite) RequireRefused(t *testing.T, tenant engine.Tenant) {
	t.Helper()
	session, err := s.Connect(t.Context(), tenant)
	if err == nil {
		session.Close()
	}
	require.Error(t, err, "the login should be refused")
}

// RequireMode checks that a new session can do what the tenant's mode allows and no more.
// The tenant must hold a record.
func (s *Suite) RequireMode(t *testing.T, tenant engine.Tenant) {
	t.Helper()
	if tenant.Mode == engine.Locked {
		s.RequireRefused(t, tenant)
		return
	}
	session := s.Login(t, tenant)
	defer session.Close()
	before := count(t, session)
	require.Positive(t, before)
	err := session.Write(t.Context(), 1)
	if tenant.Mode == engine.Writable {
		require.NoError(t, err)
		require.Greater(t, count(t, session), before)
	} else {
		require.Error(t, err)
		require.Equal(t, before, count(t, session))
	}
}

func (s *Suite) open(t *testing.T, admin dburl.URL) engine.Engine {
	t.Helper()
	e, err := s.Open(admin)
	require.NoError(t, err)
	t.Cleanup(e.Close)
	return e
}

func (s *Suite) taken(t *testing.T, tenant engine.Tenant) bool {
	t.Helper()
	taken, err := s.Engine.Taken(t.Context(), tenant)
	require.NoError(t, err)
	return taken
}

func (s *Suite) sizes(t *testing.T, databases ...string) map[string]int64 {
	t.Helper()
	sizes, err := s.Engine.Sizes(t.Context(), databases)
	require.NoError(t, err)
	return sizes
}

func count(t *testing.T, session Session) int {
	t.Helper()
	n, err := session.Count(t.Context())
	require.NoError(t, err)
	return n
}

// twice proves that a call is idempotent.
func twice(t *testing.T, call func(context.Context, engine.Tenant) error, tenant engine.Tenant) {
	t.Helper()
	require.NoError(t, call(t.Context(), tenant))
	require.NoError(t, call(t.Context(), tenant), "the second call")
}
