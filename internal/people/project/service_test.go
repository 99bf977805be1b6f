package project_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

func create(t *testing.T, w *apptest.World, by caller.Caller, name string) store.Project {
	t.Helper()
	project, err := w.Projects.Create(t.Context(), by, name)
	require.NoError(t, err)
	return project
}

func TestAProjectsNameIsUniqueInItsAccountInAnyCase(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop, blog := create(t, w, ada, " shop "), create(t, w, ada, "blog")
	create(t, w, w.NewUser(t), "shop")

	for name, refusal := range map[string]fault.Kind{
		"SHOP":                  fault.Conflict,
		" ":                     fault.Invalid,
		strings.Repeat("n", 64): fault.Invalid,
	} {
		_, err := w.Projects.Create(t.Context(), ada, name)
		apptest.RequireFault(t, err, refusal)
		_, err = w.Projects.Rename(t.Context(), ada, blog.ID, name)
		apptest.RequireFault(t, err, refusal)
	}

	weblog, err := w.Projects.Rename(t.Context(), ada, blog.ID, "Weblog")
	require.NoError(t, err)
	listed, err := w.Projects.List(t.Context(), ada)
	require.NoError(t, err)
	assert.Equal(t, []store.Project{shop, weblog}, listed)
	assert.Equal(t, []audit.Type{audit.ProjectCreated, audit.ProjectCreated, audit.ProjectRenamed}, w.AuditTrail(t, ada))
}

func TestNobodyUsesAnothersProject(t *testing.T) {
	w := apptest.New(t)
	admin := w.NewAdmin(t)
	foreign := create(t, w, w.NewUser(t), "shop").ID

	_, err := w.Projects.Rename(t.Context(), admin, foreign, "mine")
	apptest.RequireFault(t, err, fault.NotFound)
	apptest.RequireFault(t, w.Projects.Delete(t.Context(), admin, foreign), fault.NotFound)
	_, err = w.Keys.Create(t.Context(), admin, apikey.Request{Scopes: apikey.DatabaseScopes, ProjectID: foreign})
	apptest.RequireFault(t, err, fault.NotFound)
	_, err = w.Databases.Create(t.Context(), admin, database.Request{Name: "a", Engine: "postgres", ProjectID: foreign})
	apptest.RequireFault(t, err, fault.NotFound)
}

func TestNoKeyAndNoBarredUserChangesProjects(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop := create(t, w, ada, "shop")
	key := w.NewKey(t, ada, apikey.Request{Scopes: store.Scopes})
	barred := w.ChangeUser(t, ada, account.Change{DatabaseApp: new(false)})

	for _, by := range []caller.Caller{key, barred} {
		_, err := w.Projects.Create(t.Context(), by, "blog")
		apptest.RequireFault(t, err, fault.Forbidden)
		apptest.RequireFault(t, w.Projects.Delete(t.Context(), by, shop.ID), fault.Forbidden)
	}
}

func TestAProjectStaysWhileItHasADatabase(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop := create(t, w, ada, "shop")
	db, err := w.Databases.Create(t.Context(), ada, database.Request{Name: "orders", Engine: "postgres", ProjectID: shop.ID})
	require.NoError(t, err)

	apptest.RequireFault(t, w.Projects.Delete(t.Context(), ada, shop.ID), fault.Conflict)
	require.NoError(t, w.Databases.Delete(t.Context(), ada, db.ID, false))
	assert.NoError(t, w.Projects.Delete(t.Context(), ada, shop.ID))
}

func TestAProjectStaysWhileItHasAKeyThatCouldWorkAgain(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	shop := create(t, w, ada, "shop")
	key := w.NewKey(t, ada, apikey.Request{Scopes: apikey.DatabaseScopes, ProjectID: shop.ID}).Key
	apptest.RequireFault(t, w.Projects.Delete(t.Context(), ada, shop.ID), fault.Conflict)

	_, err := w.Keys.Update(t.Context(), ada, key.ID, apikey.Change{Disabled: new(true)})
	require.NoError(t, err)
	apptest.RequireFault(t, w.Projects.Delete(t.Context(), ada, shop.ID), fault.Conflict)

	require.NoError(t, w.Keys.Revoke(t.Context(), ada, key.ID))
	assert.NoError(t, w.Projects.Delete(t.Context(), ada, shop.ID))
}

func TestAnAccountHasAHundredProjectsAtMost(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	w.ExecInStore(t, `
		INSERT INTO projects (id, account_id, name) SELECT gen_random_uuid(), $1, n FROM generate_series(1, 99) n`, ada.Account.ID)

	create(t, w, ada, "the last")
	_, err := w.Projects.Create(t.Context(), ada, "one more")
	apptest.RequireFault(t, err, fault.Exhausted)
}
