package backup_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestABackupWithOneDamagedValueIsNotVerified(t *testing.T) {
	onSQLEngines(t, func(t *testing.T, s shop) {
		verified := s.backUp(t)
		s.engine().DamageDumps("first", "frost")
		queued, err := s.Backups.Start(t.Context(), s.owner, s.db.ID)
		require.NoError(t, err)

		op := s.finish(t, queued.OperationID)
		damaged, file, err := s.Backups.Download(t.Context(), s.owner, queued.BackupID)
		require.NoError(t, err, "its file is kept")
		file.Close()
		assert.Equal(t, store.OperationFailed, op.Status)
		assert.Equal(t, store.OperationFailed, damaged.Status)
		assert.Nil(t, damaged.VerifiedAt)
		assert.Regexp(t, "notes has values that differ", damaged.Error)
		assert.Equal(t, []id.ID{verified.ID, damaged.ID}, s.backups(t))

		_, err = s.Backups.StartRestore(t.Context(), s.owner, s.db.ID, backup.Restore{BackupID: damaged.ID})
		apptest.RequireFault(t, err, fault.Conflict)
		restored := s.startCopy(t, database.Origin{FromBackup: damaged.ID})
		assert.Contains(t, s.finish(t, restored.OperationID).Notes[0], "not verified")
		assert.Equal(t, []string{"frost"}, notesIn(t, restored.Revealed))
	}, keepingOneOfEach(1))
}

func TestAMongoBackupWithOneDamagedValueIsNotVerified(t *testing.T) {
	w := apptest.New(t, apptest.WithMongo())
	s := shop{World: w, owner: w.NewUser(t)}
	s.db = w.NewDatabase(t, s.owner, engine.Mongo)
	notes := func(login engine.Login) *mongo.Collection {
		client, err := testserver.DialMongo(t.Context(), login.URL())
		require.NoError(t, err)
		t.Cleanup(func() { _ = client.Disconnect(context.Background()) })
		return client.Database(login.Database).Collection("notes")
	}
	_, err := notes(s.db.Login).InsertOne(t.Context(), bson.D{{Key: "n", Value: int32(1)}})
	require.NoError(t, err)
	// An archive has checksums of its own, so the value is changed where it has arrived.
	s.afterLoads(0, func() {
		unfinished, err := w.Store.UnfinishedOperations(t.Context())
		require.NoError(t, err)
		trial, err := w.App.Keeper.OpenForJob(t.Context(), unfinished[0].TrialID)
		require.NoError(t, err)
		increment := bson.D{{Key: "$inc", Value: bson.D{{Key: "n", Value: int64(1)}}}}
		_, err = notes(trial.Server.Login(trial.Tenant)).UpdateOne(t.Context(), bson.D{}, increment)
		require.NoError(t, err)
	})

	damaged := s.backUp(t)
	assert.Nil(t, damaged.VerifiedAt)
	assert.Contains(t, damaged.Error, "notes has values that differ")
}

func TestACloneThatIsNotEqualFails(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.MariaDB.DamageDumps("first", "frost")
	clone := s.startCopy(t, database.Origin{CloneOf: s.db.ID})

	assert.Contains(t, s.finish(t, clone.OperationID).Error, "not equal")
	assert.False(t, s.OnServer(t, clone.Revealed))
}

func TestAViewThatCannotBeRebuiltIsANoteAndRoleSettingsTravel(t *testing.T) {
	s := newShop(t, engine.Postgres)
	apptest.Exec(t, s.db.Login,
		`CREATE MATERIALIZED VIEW ratio AS SELECT 1 / (2 - count(*)) FROM notes;
		INSERT INTO notes VALUES ('second');
		CREATE SCHEMA shop;
		ALTER TABLE notes SET SCHEMA shop;
		ALTER ROLE CURRENT_USER SET search_path = shop`)

	last := s.delete(t, s.db.ID)
	require.NotNil(t, last.VerifiedAt, last.Error)
	assert.Contains(t, strings.Join(last.Notes, " "), "ratio")
	restored := s.startCopy(t, database.Origin{FromBackup: last.ID})
	assert.Contains(t, strings.Join(s.finish(t, restored.OperationID).Notes, " "), "ratio")
	assert.Equal(t, []string{"first", "second"}, notesIn(t, restored.Revealed))
}
