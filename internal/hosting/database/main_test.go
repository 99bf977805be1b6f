package database_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

func named(name string) database.Request { return database.Request{Name: name, Engine: "postgres"} }

func namesOf(t *testing.T, w *apptest.World, by caller.Caller) []string {
	t.Helper()
	databases, err := w.Databases.List(t.Context(), by)
	require.NoError(t, err)
	var names []string
	for _, db := range databases {
		names = append(names, db.Name)
	}
	return names
}

func slotsUsed(t *testing.T, w *apptest.World, by caller.Caller) int {
	t.Helper()
	usage, err := w.Databases.Usage(t.Context(), by)
	require.NoError(t, err)
	return usage.Used.Slots
}
