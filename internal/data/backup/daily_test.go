package backup_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func (s shop) scheduleNextDay(t *testing.T) {
	s.ExecInStore(t, "UPDATE databases SET backed_up_at = backed_up_at - interval '25 hours'")
	require.NoError(t, s.App.Backups.ScheduleDailies(t.Context()))
}

func TestDailyAndManualBackupsDoNotEvictEachOther(t *testing.T) {
	s := newShop(t, engine.MariaDB, keepingOneOfEach(1))
	require.NoError(t, s.App.Backups.ScheduleDailies(t.Context()))
	require.Empty(t, s.backups(t), "none is due on the first day")
	manual := s.backUp(t)

	s.scheduleNextDay(t)
	s.RunOperations(t)
	firstDay := s.backups(t)
	s.scheduleNextDay(t)
	s.RunOperations(t)

	secondDay := s.backups(t)
	require.Len(t, secondDay, 2)
	assert.Equal(t, manual.ID, secondDay[0])
	assert.NotContains(t, firstDay, secondDay[1])
}

func TestADailyBackupThatIsStillWaitingIsNotQueuedTwice(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.scheduleNextDay(t)
	s.scheduleNextDay(t)
	assert.Len(t, s.backups(t), 1)
}

func TestADailyBackupWaitsOutAnOutage(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.scheduleNextDay(t)
	s.MariaDB.GoDown()
	s.RunOperations(t)

	s.MariaDB.Heal()
	s.RunOperations(t)
	backups, err := s.Backups.List(t.Context(), s.owner, s.db.ID)
	require.NoError(t, err)
	require.Len(t, backups, 1)
	assert.NotNil(t, backups[0].VerifiedAt)
}

func TestADailyBackupThatFailsIsRetriedLaterEachTime(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	triedAfter := func(passed time.Duration) bool {
		s.ExecInStore(t, "UPDATE databases SET retry_daily_at = retry_daily_at - $1::interval", passed)
		before := s.backups(t)
		require.NoError(t, s.App.Backups.ScheduleDailies(t.Context()))
		s.RunOperations(t)
		return !slices.Equal(before, s.backups(t))
	}
	s.MariaDB.Fail(apptest.Dump)
	s.scheduleNextDay(t)
	s.RunOperations(t)

	assert.True(t, triedAfter(10*time.Second))
	assert.True(t, triedAfter(30*time.Second))
	assert.False(t, triedAfter(30*time.Second))
	s.MariaDB.Heal()
	assert.True(t, triedAfter(time.Minute))
	assert.False(t, triedAfter(time.Hour), "it has succeeded")
}

func TestOneAccountsDailyBackupsDoNotHoldUpAnothers(t *testing.T) {
	s := newShop(t, engine.MariaDB)
	s.NewDatabase(t, s.owner, engine.MariaDB)
	s.NewDatabase(t, s.owner, engine.MariaDB)
	other := s.NewUser(t)
	s.NewDatabase(t, other, engine.MariaDB)

	s.scheduleNextDay(t)
	require.NoError(t, s.App.Backups.ScheduleDailies(t.Context()))
	queued, err := s.Store.UnfinishedOperations(t.Context())
	require.NoError(t, err)
	require.Len(t, queued, 2)
	assert.ElementsMatch(t, []id.ID{s.owner.Account.ID, other.Account.ID}, []id.ID{queued[0].AccountID, queued[1].AccountID})
}
