package backup

import (
	"bufio"
	"context"
	"io"
	"sync"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

// stageLoaded means that the data is in and the owner let back in, so nothing may be redone or undone.
const stageLoaded = "loaded"

// Origin is what a new database starts from. At most one is set.
type Origin struct{ CloneOf, FromBackup id.ID }

// CreateDatabase makes a database, and queues the operation that fills it from its origin, if it
// has one. Its login works once that is done. If that fails, the database goes again.
func (s *Service) CreateDatabase(ctx context.Context, by caller.Caller, req database.Request, origin Origin) (database.Revealed, id.ID, error) {
	if origin == (Origin{}) {
		created, err := s.databases.Create(ctx, by, req)
		return created, id.ID{}, err
	}
	kind, fill, err := s.plan(ctx, by, origin)
	if asked, _ := engine.ParseKind(req.Engine); err == nil && req.Engine != "" && asked != fill.Engine {
		err = fault.Field("engine", "A copy has its source's engine, which is %s.", fill.Engine)
	}
	if err != nil {
		return database.Revealed{}, id.ID{}, err
	}
	fill.Start = func(tx *store.Tx, row store.Database) error {
		_, err := s.operations.Start(ctx, tx, kind, row, operation.Params{Backup: origin.FromBackup, Source: origin.CloneOf})
		return err
	}
	req.Engine, req.Fill = string(fill.Engine), &fill
	created, err := s.databases.Create(ctx, by, req)
	if err != nil {
		return created, id.ID{}, err
	}
	op, err := s.store.LatestOperation(ctx, created.ID, string(kind))
	return created, op.ID, err
}

func (s *Service) plan(ctx context.Context, by caller.Caller, origin Origin) (operation.Kind, database.Fill, error) {
	if origin.FromBackup.IsZero() {
		source, err := s.databases.Open(ctx, by, origin.CloneOf, store.ScopeWrite)
		fill := database.Fill{Engine: source.Engine, From: origin.CloneOf}
		if err == nil {
			fill.Bytes, err = source.Size(ctx)
		}
		return Clone, fill, err
	}
	b, err := s.Get(ctx, by, origin.FromBackup)
	if !origin.CloneOf.IsZero() {
		err = fault.Field("cloneOf", "Give cloneOf or fromBackup, not both.")
	} else if err == nil && b.Status == store.OperationFailed {
		err = fault.New(fault.Conflict, "That backup failed, so there is nothing to restore.")
	}
	return Restore, database.Fill{Engine: b.Engine, From: b.ID, Bytes: b.SourceBytes}, err
}

func (s *Service) fill(ctx context.Context, op store.Operation) error {
	if op.Stage == stageLoaded {
		return nil
	}
	params, progress := operation.ParamsOf(op), s.operations.Progress(ctx, op)
	defer progress.Save()
	target, err := s.databases.Hold(ctx, op.DatabaseID)
	if err == nil && op.Attempts > 1 {
		err = s.databases.Wipe(ctx, target.ID)
	}
	if err == nil && params.Backup.IsZero() {
		err = s.copy(ctx, params.Source, target, progress)
	} else if err == nil {
		err = s.restoreWhenReady(ctx, params.Backup, target, progress)
	}
	if err != nil {
		return err
	}
	return s.release(ctx, op)
}

func (s *Service) restoreWhenReady(ctx context.Context, backupID id.ID, into database.Target, progress io.Writer) error {
	b, err := s.store.Backup(ctx, backupID)
	if err != nil {
		return err
	}
	if b.Status == store.OperationQueued || b.Status == store.OperationRunning {
		return operation.ErrLater
	}
	return s.restore(ctx, b, into, progress)
}

// copy streams a dump straight into a load.
func (s *Service) copy(ctx context.Context, sourceID id.ID, into database.Target, progress io.Writer) error {
	source, err := s.databases.OpenForJob(ctx, sourceID)
	if err != nil {
		return err
	}
	if !source.Hold.IsZero() {
		return operation.ErrLater
	}
	dumped, dumping := io.Pipe()
	var dumper sync.WaitGroup
	defer dumper.Wait()
	defer dumped.Close()
	dumper.Go(func() { dumping.CloseWithError(s.dumpTo(ctx, source, dumping)) })
	return explain(into, into.Server.Engine.Load(ctx, into.Access(), engine.Source{Reader: bufio.NewReaderSize(io.TeeReader(dumped, progress), 256<<10)}))
}

// release ends a load, and counts the new size against the quota.
func (s *Service) release(ctx context.Context, op store.Operation) error {
	err := s.databases.Release(ctx, op.DatabaseID, func(tx *store.Tx) error { return tx.SetOperationStage(ctx, op.ID, stageLoaded) })
	if target, openErr := s.databases.OpenForJob(ctx, op.DatabaseID); err == nil && openErr == nil {
		_ = s.databases.Measure(ctx, target) // The next sweep does it otherwise.
	}
	return err
}

func (s *Service) abandonFill(ctx context.Context, op store.Operation) error {
	row, err := s.store.Database(ctx, op.DatabaseID)
	if err == nil && !row.Hold.IsZero() {
		err = s.databases.Delete(ctx, caller.Caller{}, row, nil)
	}
	return fault.Unless(err, fault.NotFound)
}
