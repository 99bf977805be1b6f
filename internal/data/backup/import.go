package backup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// stageCommitting means that an atomic load may or may not have committed.
const stageCommitting = "committing"

// Upload is a dump on its way in.
type Upload struct {
	Body io.Reader
	// Bytes is the size that the client announced, or negative.
	Bytes      int64
	Collection string
}

// StartImport saves a dump, and queues its import into one of the caller's databases. Reading the
// body may outlast ctx.
func (s *Service) StartImport(ctx context.Context, by caller.Caller, databaseID id.ID, upload Upload) (operationID id.ID, err error) {
	target, err := s.databases.Open(ctx, by, databaseID, store.ScopeWrite)
	usage, usageErr := s.databases.Totals(ctx, by.Account)
	busy, busyErr := s.store.CountUnfinishedOperations(ctx, databaseID, string(Import))
	params := operation.Params{Upload: id.New(), MaxBytes: max(2*usage.Limits.StorageBytes, 1), Collection: upload.Collection}
	switch err := cmp.Or(err, usageErr, busyErr); {
	case err != nil:
		return operationID, err
	case usage.Used.StorageBytes > usage.Limits.StorageBytes:
		return operationID, database.OutOfStorage()
	case busy > 0 || !target.Hold.IsZero():
		return operationID, database.Busy()
	case upload.Bytes > params.MaxBytes:
		return operationID, dumpfile.TooLarge(params.MaxBytes)
	case upload.Collection != "" && engine.CheckCollection(upload.Collection) != nil:
		return operationID, engine.CheckCollection(upload.Collection)
	}
	path := s.path(params.Upload, uploadSuffix)
	size, err := s.write(path, func(file io.Writer) error {
		_, err := io.Copy(file, dumpfile.Limit(upload.Body, params.MaxBytes))
		return err
	})
	if err == nil && size == 0 {
		err = fault.Field("dump", "The dump is empty. With curl, send it with --data-binary @FILE.")
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if err == nil {
		err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
			operationID, err = s.operations.Start(ctx, tx, Import, target.Database, params)
			return cmp.Or(err, audit.Record(ctx, tx.Queries, by, audit.DatabaseImported, target.AccountID, database.Details(target.Database)))
		})
	}
	if err != nil {
		_ = os.Remove(path) // There may be none.
	}
	return operationID, err
}

func (s *Service) runImport(ctx context.Context, op store.Operation) (err error) {
	switch op.Stage {
	case stageCommitting:
		return fault.New(fault.Unavailable, "Cubby stopped just as the import was committing. It is in whole or not at all: look before you send it again.")
	case stageLoaded:
	default:
		err = s.load(ctx, op)
	}
	if err == nil {
		s.tidyImport(ctx, op)
	}
	return err
}

func (s *Service) load(ctx context.Context, op store.Operation) error {
	params, progress := operation.ParamsOf(op), s.operations.Progress(ctx, op)
	defer progress.Save()
	target, err := s.databases.OpenForJob(ctx, op.DatabaseID)
	if err != nil {
		return err
	}
	file, err := os.Open(s.path(params.Upload, uploadSuffix))
	if err != nil {
		return err
	}
	defer file.Close()
	source, err := dumpfile.Open(file, target.Engine, params.MaxBytes, progress)
	if err != nil {
		return err
	}
	source.Collection = params.Collection
	source.Committing = func() error { return s.store.SetOperationStage(ctx, op.ID, stageCommitting) }
	load := func(as engine.Access) error { return explain(target, target.Server.Engine.Load(ctx, as, source)) }
	if target.Server.Engine.LoadsAtomically() {
		err = s.databases.Visit(ctx, target, load)
	} else if target, err = s.safeguard(ctx, op); err == nil {
		err = load(target.Access())
	}
	if err != nil {
		return err
	}
	return s.release(ctx, op)
}

// safeguard holds a database and takes a verified snapshot, or after a crash goes back to that.
// The snapshot has the operation's id.
func (s *Service) safeguard(ctx context.Context, op store.Operation) (database.Target, error) {
	target, err := s.databases.Hold(ctx, op.DatabaseID)
	if err == nil {
		err = s.store.InsertBackup(ctx, op.ID, store.BackupSnapshot, target.Database)
	}
	snapshot, readErr := s.store.Backup(ctx, op.ID)
	if err := cmp.Or(err, readErr); err != nil {
		return target, err
	}
	if snapshot.VerifiedAt != nil {
		return target, s.rollBack(ctx, snapshot, target)
	}
	if err := s.take(ctx, op, &snapshot); err != nil {
		return target, fault.New(fault.From(err).Kind, "Nothing was imported, because no snapshot could be taken first. %s", fault.From(err).Message).Because(err)
	}
	return target, nil
}

func (s *Service) rollBack(ctx context.Context, snapshot store.Backup, target database.Target) error {
	if err := s.databases.Wipe(ctx, target.ID); err != nil {
		return err
	}
	return s.restore(ctx, snapshot, target, io.Discard)
}

func (s *Service) undoImport(ctx context.Context, op store.Operation) error {
	target, err := s.databases.OpenForJob(ctx, op.DatabaseID)
	snapshot, readErr := s.store.Backup(ctx, op.ID)
	if err = cmp.Or(err, fault.Unless(readErr, fault.NotFound)); err == nil && !target.Hold.IsZero() {
		if snapshot.VerifiedAt != nil {
			err = s.rollBack(ctx, snapshot, target)
		}
		if err == nil {
			err = s.release(ctx, op)
		}
	}
	if err = fault.Unless(err, fault.NotFound); err != nil {
		return s.laterIfDown(ctx, op.DatabaseID, err)
	}
	s.tidyImport(ctx, op)
	return nil
}

// tidyImport fails quietly: the import stands either way, and an old upload is pruned.
func (s *Service) tidyImport(ctx context.Context, op store.Operation) {
	_ = errors.Join(os.Remove(s.path(operation.ParamsOf(op).Upload, uploadSuffix)), s.remove(ctx, op.ID))
}
