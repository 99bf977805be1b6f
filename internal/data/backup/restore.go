package backup

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// maxReplaced bounds the manual backups beyond those that the policy keeps. A restore adds one and evicts none.
const maxReplaced = 20

// Restore asks for a database's contents to be replaced with a backup's.
type Restore struct {
	BackupID id.ID
	// DiscardCurrent skips the backup of what is replaced.
	DiscardCurrent bool
}

// StartRestore queues a restore in place: the database keeps its id, its names, its password and its grants.
func (s *Service) StartRestore(ctx context.Context, by caller.Caller, databaseID id.ID, req Restore) (id.ID, error) {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return id.ID{}, err
	}
	if req.DiscardCurrent && by.Key != nil {
		return id.ID{}, fault.New(fault.Forbidden, "An API key cannot use discardCurrent, which destroys data for good. Log in.")
	}
	if req.BackupID.IsZero() {
		return id.ID{}, fault.Field("backupId", "Say which backup to restore, in backupId.")
	}
	b, err := s.shelf.Owned(ctx, by, req.BackupID)
	if err != nil {
		return id.ID{}, err
	}
	if err := s.checkRestore(ctx, target.Database, b, req); err != nil {
		return id.ID{}, err
	}
	if err := s.disks.Require(disk.LoadBytes(b.SourceBytes), target.Server.Folder); err != nil {
		return id.ID{}, err
	}

	var operationID id.ID
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		operationID, err = queueRestore(ctx, tx, by, target.ID, req)
		return err
	})
	return operationID, err
}

func (s *Service) checkRestore(ctx context.Context, row store.Database, b store.Backup, req Restore) error {
	if b.Engine != row.Engine {
		return fault.Field("backupId", "That is a backup of a %s database, and this one is %s.", b.Engine.Title(), row.Engine.Title())
	}
	if b.Collation != row.Collation && !row.Engine.Descriptor().Collations.InDumps {
		return fault.Field("backupId",
			"That backup's database has another collation than this one, and would sort differently here. Restore it into a new one.")
	}
	if !b.UnderWay() && b.VerifiedAt == nil {
		return unverifiedInPlace(b)
	}
	room, err := s.quotas.Room(ctx, row)
	if err != nil {
		return err
	}
	if b.SourceBytes > max(room, row.SizeBytes) {
		return state.OutOfStorage()
	}
	if req.DiscardCurrent {
		return nil
	}
	return s.checkRoomForReplaced(ctx, row.ID)
}

func unverifiedInPlace(b store.Backup) error {
	if !b.HasFile() {
		return fault.New(fault.Conflict, "That backup failed, so there is nothing to restore.")
	}
	return fault.New(fault.Conflict, "That backup is not verified, so it cannot replace a database. Restore it into a new one.")
}

func (s *Service) checkRoomForReplaced(ctx context.Context, databaseID id.ID) error {
	backups, err := s.store.Backups(ctx, databaseID)
	if err != nil {
		return err
	}
	manual := 0
	for _, b := range backups {
		if b.Kind == store.BackupManual {
			manual++
		}
	}
	if manual >= s.Policy().KeepManual+maxReplaced {
		return fault.New(fault.Conflict, "This database has %d manual backups, and a restore adds one. Delete some first.", manual)
	}
	return nil
}

func queueRestore(ctx context.Context, tx *store.Tx, by caller.Caller, databaseID id.ID, req Restore) (id.ID, error) {
	row, err := lockToLoad(ctx, tx, databaseID, state.Restore)
	if err != nil {
		return id.ID{}, err
	}
	// From the commit on, the operation keeps the backup from being removed.
	b, err := tx.LockBackup(ctx, req.BackupID)
	if err != nil {
		return id.ID{}, err
	}
	if b.Expired() {
		return id.ID{}, fault.Missing("Backup")
	}
	params := operation.Params{Backup: req.BackupID, DiscardCurrent: req.DiscardCurrent, KeyDigest: by.KeyDigest()}
	operationID, err := operation.Start(ctx, tx, operation.RestoreInPlace, row, params)
	if err != nil {
		return id.ID{}, err
	}
	details := audit.OfDatabase(row)
	details.BackupID = id.AsUUID(req.BackupID)
	if req.DiscardCurrent {
		details.Note = "without a backup of what it replaced"
	}
	return operationID, audit.Record(ctx, tx.Queries, by, audit.DatabaseRestored, row.AccountID, details)
}

// lockToLoad reads a database that a load is about to be queued for, and makes any other wait its turn.
func lockToLoad(ctx context.Context, tx *store.Tx, databaseID id.ID, action state.Action) (store.Database, error) {
	row, err := tx.LockDatabase(ctx, databaseID)
	if err != nil {
		return store.Database{}, err
	}
	return row, checkFreeToLoad(ctx, tx.Queries, row, action)
}

func checkFreeToLoad(ctx context.Context, q store.Queries, row store.Database, action state.Action) error {
	if err := state.Of(row.DatabaseCondition).Check(action); err != nil {
		return err
	}
	// A load that is queued, or that runs in one transaction, does not hold the database.
	loads, err := q.CountUnfinishedOperations(ctx, row.ID, operation.Loads...)
	if err != nil {
		return err
	}
	if loads > 0 {
		return state.Busy()
	}
	return nil
}
