package backup_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/people/apikey"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

// heldBack is the end of an upload, before which something else happens.
type heldBack func()

func (meanwhile heldBack) Read([]byte) (int, error) {
	meanwhile()
	return 0, io.EOF
}

func TestTheCallerIsCheckedAgainWhenAnUploadEnds(t *testing.T) {
	for name, c := range map[string]struct {
		meanwhile func(*testing.T, shop, id.ID) error
		refusal   fault.Kind
	}{
		"its key is deleted": {
			func(t *testing.T, s shop, key id.ID) error { return s.Keys.Delete(t.Context(), s.owner, key) }, fault.Unauthenticated,
		},
		"its key is rotated": {func(t *testing.T, s shop, key id.ID) error {
			_, err := s.Keys.Rotate(t.Context(), s.owner, key)
			return err
		}, fault.Unauthenticated},
		"its key loses the scope": {func(t *testing.T, s shop, key id.ID) error {
			_, err := s.Keys.Update(t.Context(), s.owner, key, apikey.Change{Scopes: []store.Scope{store.ScopeRead}})
			return err
		}, fault.Forbidden},
		"the account is suspended": {func(t *testing.T, s shop, _ id.ID) error {
			s.ChangeUser(t, s.owner, account.Change{Suspended: new(true)})
			return nil
		}, fault.Forbidden},
		"the password is rotated": {func(t *testing.T, s shop, _ id.ID) error {
			_, err := s.Databases.Rotate(t.Context(), s.owner, s.db.ID)
			return err
		}, fault.Conflict},
		"the database is erased": {
			func(t *testing.T, s shop, _ id.ID) error {
				return s.Databases.Delete(t.Context(), s.owner, s.db.ID, true)
			}, fault.NotFound,
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t, engine.MariaDB)
			key := s.NewKey(t, s.owner, apikey.Request{Scopes: store.Scopes})
			end := heldBack(func() { require.NoError(t, c.meanwhile(t, s, key.Key.ID)) })

			body := io.MultiReader(strings.NewReader(goodDump), end)
			_, err := s.Backups.StartImport(t.Context(), key, s.db.ID, backup.Upload{Body: body, Bytes: -1})
			apptest.RequireFault(t, err, c.refusal)
			assert.Empty(t, s.BackupFiles(t))
		})
	}
}

func TestADatabaseTakesOneUploadAtATime(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	start := func(body io.Reader) error {
		_, err := s.Backups.StartImport(t.Context(), s.owner, s.db.ID, backup.Upload{Body: body, Bytes: -1})
		return err
	}
	stalls := heldBack(func() {
		unread := heldBack(func() { t.Error("a second upload was read") })
		apptest.RequireFault(t, start(unread), fault.Conflict)

		s.ExecInStore(t, "UPDATE databases SET upload_expires_at = upload_expires_at - interval '1 minute'")
		assert.NoError(t, start(strings.NewReader(goodDump)), "an upload that has stalled keeps nobody out")
	})

	apptest.RequireFault(t, start(io.MultiReader(strings.NewReader(goodDump), stalls)), fault.Conflict)
	assert.Len(t, s.BackupFiles(t), 1)
}

func TestOnlyTheUploadsThatACrashLeftAreRemoved(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	for _, suffix := range []string{".upload", ".upload.part"} {
		require.NoError(t, os.WriteFile(filepath.Join(s.Settings.Backups.Dir, id.New().String()+suffix), nil, 0o600))
	}
	tidy := func() {
		require.NoError(t, s.App.Shelf.RemoveLeftovers(t.Context()))
		assert.Len(t, s.BackupFiles(t), 1)
	}

	arriving := io.MultiReader(strings.NewReader(goodDump), heldBack(tidy))
	operationID, err := s.Backups.StartImport(t.Context(), s.owner, s.db.ID, backup.Upload{Body: arriving, Bytes: -1})
	require.NoError(t, err)
	tidy()
	assert.Equal(t, store.OperationDone, s.finish(t, operationID).Status)
}
