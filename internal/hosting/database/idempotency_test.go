package database_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func once(name string) database.Request {
	request := named(name)
	request.IdempotencyKey = "deploy-7"
	return request
}

func TestRepeatsAtOnceMakeOneDatabase(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)

	logins := make([]engine.Login, 8)
	var repeats errgroup.Group
	for i := range logins {
		repeats.Go(func() error {
			created, err := w.Databases.Create(t.Context(), ada, once("shop"))
			logins[i] = created.Login
			return err
		})
	}
	require.NoError(t, repeats.Wait())
	assert.Len(t, slices.Compact(logins), 1)
	assert.Equal(t, 1, slotsUsed(t, w, ada))
}

func TestARepeatIsAnsweredFromWhatIsNow(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	first, err := w.Databases.Create(t.Context(), ada, once("shop"))
	require.NoError(t, err)

	rotated, err := w.Databases.Rotate(t.Context(), ada, first.ID)
	require.NoError(t, err)
	again, err := w.Databases.Create(t.Context(), ada, once("shop"))
	require.NoError(t, err)
	assert.Equal(t, rotated.Login, again.Login)

	require.NoError(t, w.Databases.Delete(t.Context(), ada, first.ID, keepBackup))
	_, err = w.Databases.Create(t.Context(), ada, once("shop"))
	assert.Equal(t, fault.CodeNotFound, apptest.RequireFault(t, err, fault.NotFound).Code)
}

func TestAnIdempotencyKeyIsForOneRequestOfOneAccount(t *testing.T) {
	w := apptest.New(t)
	ada := w.NewUser(t)
	first, err := w.Databases.Create(t.Context(), ada, once("shop"))
	require.NoError(t, err)

	_, err = w.Databases.Create(t.Context(), ada, once("other"))
	assert.Equal(t, fault.CodeIdempotencyMismatch, apptest.RequireFault(t, err, fault.Conflict).Code)

	strangers, err := w.Databases.Create(t.Context(), w.NewUser(t), once("shop"))
	require.NoError(t, err)
	assert.NotEqual(t, first.ID, strangers.ID)
}
