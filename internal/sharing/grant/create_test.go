package grant_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestANewGrantStartsNowKeepsItsTermsAndIsAudited(t *testing.T) {
	s := newSharing(t)
	req := s.request(engine.Write)
	req.UserID = id.ID{}
	req.Username = strings.ToUpper(s.guest.Account.Username)
	req.MaxQueries = new(int64(1))
	req.MaxBytes = new(int64(1 << 53))
	req.CaptureRows = true

	g := s.create(t, s.owner, req)
	assert.Equal(t, grant.Active, grant.StatusOf(g))
	assert.Equal(t, s.guest.Account.ID, g.UserID)
	assert.Equal(t, s.owner.Account.ID, g.GrantedBy)
	assert.Equal(t, engine.Write, g.Level)
	assert.WithinDuration(t, *req.ExpiresAt, g.ExpiresAt, time.Millisecond)
	assert.Equal(t, req.MaxQueries, g.MaxQueries)
	assert.Equal(t, req.MaxBytes, g.MaxBytes)
	assert.True(t, g.CaptureRows)
	assert.Equal(t, []audit.Type{audit.GrantCreated}, s.AuditTrail(t, s.guest))
}

func TestOnlyItsOwnerOrAnAdminSharesADatabase(t *testing.T) {
	s := newSharing(t)
	req := s.request(engine.Read)
	s.share(t, engine.Write)
	byAdmin := s.create(t, s.NewAdmin(t), req)
	assert.Equal(t, s.owner.Account.ID, byAdmin.OwnerID, "its log still counts against the owner")

	barred := s.ChangeUser(t, s.owner, account.Change{DatabaseApp: new(false)})
	for who, by := range map[string]caller.Caller{
		"a grantee":                    s.guest,
		"a stranger":                   s.NewUser(t),
		"a viewer":                     s.NewUser(t, store.RoleViewer),
		"an owner barred from the app": barred,
	} {
		_, err := s.Grants.Create(t.Context(), by, req)
		assert.True(t, fault.Is(err, fault.Forbidden), "%s got: %v", who, err)
	}
	assert.Len(t, s.listed(t, s.guest, store.GrantFilter{}), 2)
}

func TestOnlyAnAdminSharesARegisteredDatabase(t *testing.T) {
	s := newSharing(t)
	admin := s.NewAdmin(t)
	req := s.register(t, engine.Write)

	g := s.create(t, admin, req)
	assert.Equal(t, admin.Account.ID, g.OwnerID, "its log counts against whoever granted it")
	_, err := s.Grants.Create(t.Context(), s.guest, req)
	apptest.RequireFault(t, err, fault.Forbidden)
}

func TestOnlyAnAdminLearnsThatADatabaseDoesNotExist(t *testing.T) {
	s := newSharing(t)
	missing := s.request(engine.Read)
	missing.DatabaseID = id.New()

	_, forMissing := s.Grants.Create(t.Context(), s.guest, missing)
	_, forForeign := s.Grants.Create(t.Context(), s.guest, s.request(engine.Read))
	apptest.RequireFault(t, forMissing, fault.Forbidden)
	assert.Equal(t, forForeign, forMissing)

	_, err := s.Grants.Create(t.Context(), s.NewAdmin(t), missing)
	apptest.RequireFault(t, err, fault.NotFound)
}

func TestABadRequestNamesItsFieldAndGrantsNothing(t *testing.T) {
	s := newSharing(t)
	for i, c := range []struct {
		field string
		spoil func(*grant.Request)
	}{
		{"database_id", func(r *grant.Request) { r.DatabaseID = id.ID{} }},
		{"username", func(r *grant.Request) { r.UserID = id.ID{} }},
		{"access_level", func(r *grant.Request) { r.Level = "" }},
		{"access_level", func(r *grant.Request) { r.Level = engine.Full }},
		{"expires_at", func(r *grant.Request) { r.ExpiresAt = nil }},
		{"expires_at", func(r *grant.Request) { r.ExpiresAt = in(-time.Second) }},
		{"expires_at", func(r *grant.Request) { r.StartsAt = r.ExpiresAt }},
		{"expires_at", func(r *grant.Request) { r.StartsAt = in(2 * time.Hour) }},
		{"max_query_counts", func(r *grant.Request) { r.MaxQueries = new(int64(0)) }},
		{"max_query_counts", func(r *grant.Request) { r.MaxQueries = new(int64(1<<53 + 1)) }},
		{"max_bytes_transferred", func(r *grant.Request) { r.MaxBytes = new(int64(-1)) }},
		{"max_bytes_transferred", func(r *grant.Request) { r.MaxBytes = new(int64(1<<53 + 1)) }},
	} {
		req := s.request(engine.Read)
		c.spoil(&req)
		_, err := s.Grants.Create(t.Context(), s.owner, req)
		assert.Equal(t, c.field, apptest.RequireFault(t, err, fault.Invalid).Field, "case %d", i)
	}

	unknown := s.request(engine.Read)
	unknown.UserID = id.New()
	_, err := s.Grants.Create(t.Context(), s.owner, unknown)
	apptest.RequireFault(t, err, fault.NotFound)

	unknown.UserID = id.ID{}
	unknown.Username = "nobody"
	_, err = s.Grants.Create(t.Context(), s.owner, unknown)
	assert.Equal(t, "username", apptest.RequireFault(t, err, fault.NotFound).Field)

	assert.Empty(t, s.listed(t, s.owner, store.GrantFilter{}))
	assert.Empty(t, s.AuditTrail(t, s.guest))
}

func TestAProvisionedDatabaseHasAtMostAHundredOpenGrants(t *testing.T) {
	s := newSharing(t)
	first := s.share(t, engine.Read)
	s.copyGrant(t, first, 98)

	var created atomic.Int64
	var creates sync.WaitGroup
	for range 4 {
		creates.Go(func() {
			_, err := s.Grants.Create(t.Context(), s.owner, s.request(engine.Read))
			if err != nil {
				assert.True(t, fault.Is(err, fault.Conflict), "the error is: %v", err)
				return
			}
			created.Add(1)
		})
	}
	creates.Wait()
	assert.EqualValues(t, 1, created.Load())

	require.NoError(t, s.Grants.Revoke(t.Context(), s.owner, first.ID))
	s.expire(t, s.share(t, engine.Read))
	s.share(t, engine.Read)
}

func TestARegisteredDatabaseHasAnyNumberOfGrants(t *testing.T) {
	s := newSharing(t)
	admin := s.NewAdmin(t)
	req := s.register(t, engine.Read)
	s.copyGrant(t, s.create(t, admin, req), 99)

	s.create(t, admin, req)
	assert.Len(t, s.listed(t, admin, store.GrantFilter{}), 101)
}

// copyGrant adds grants to the store alone, which is quicker than making their logins.
func (s sharing) copyGrant(t *testing.T, g store.Grant, copies int) {
	t.Helper()
	err := s.Store.InTx(t.Context(), func(tx *store.Tx) error {
		for range copies {
			g.ID = id.New()
			g.Login = g.ID.String()
			if err := tx.InsertGrant(t.Context(), g); err != nil {
				return err
			}
		}
		return nil
	})
	require.NoError(t, err)
}
