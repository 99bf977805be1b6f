package backup

import (
	"context"
	"io"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// dumpToStorage is how many times the account's storage a dump may be: as text, data takes more room.
	dumpToStorage = 2
	queueTimeout  = 10 * time.Second
)

// Upload is a dump on its way in.
type Upload struct {
	Body io.Reader
	// Bytes is the size that the client announced, or negative.
	Bytes      int64
	Collection string
}

// StartImport saves a dump, and queues its import into one of the caller's databases. Reading the
// body may outlast ctx.
func (s *Service) StartImport(ctx context.Context, by caller.Caller, databaseID id.ID, upload Upload) (id.ID, error) {
	target, err := s.keeper.Open(ctx, by, databaseID, store.ScopeWrite)
	if err != nil {
		return id.ID{}, err
	}
	limits := s.quotas.Limits(by.Account)
	if err := s.checkImport(ctx, target, limits); err != nil {
		return id.ID{}, err
	}
	params := operation.Params{
		Upload:     id.New(),
		MaxBytes:   max(dumpToStorage*limits.StorageBytes, 1), // Zero would mean no limit.
		Collection: upload.Collection,
	}
	if err := upload.check(params.MaxBytes); err != nil {
		return id.ID{}, err
	}

	operationID, err := s.saveAndQueue(ctx, by, target.Database, upload, params)
	if err != nil {
		_ = s.shelf.RemoveUpload(params.Upload) // Failing that, it is pruned.
		return id.ID{}, err
	}
	return operationID, nil
}

func (s *Service) checkImport(ctx context.Context, target keeper.Target, limits quota.Limits) error {
	used, err := s.store.Consumption(ctx, target.AccountID)
	if err != nil {
		return err
	}
	if limits.ExceededBy(used.StorageBytes) {
		return state.OutOfStorage()
	}
	if err := target.State().Check(state.Import); err != nil {
		return err
	}
	// An import that is queued, or that loads in one transaction, does not hold the database.
	imports, err := s.store.CountUnfinishedOperations(ctx, target.ID, string(operation.Import))
	if err != nil {
		return err
	}
	if imports > 0 {
		return state.Busy()
	}
	return nil
}

func (u Upload) check(maxBytes int64) error {
	if u.Bytes > maxBytes {
		return dumpfile.TooLarge(maxBytes)
	}
	if u.Collection == "" {
		return nil
	}
	return engine.CheckCollection(u.Collection)
}

func (s *Service) saveAndQueue(
	ctx context.Context, by caller.Caller, into store.Database, upload Upload, params operation.Params,
) (id.ID, error) {
	size, err := s.shelf.WriteUpload(params.Upload, dumpfile.Limit(upload.Body, params.MaxBytes))
	if err != nil {
		return id.ID{}, err
	}
	if size == 0 {
		return id.ID{}, fault.Field("dump", "The dump is empty. With curl, send it with --data-binary @FILE.")
	}

	// A long upload has used up the request's time.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), queueTimeout)
	defer cancel()
	var operationID id.ID
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		operationID, err = operation.Start(ctx, tx, operation.Import, into, params)
		if err != nil {
			return err
		}
		return audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseImported, into)
	})
	return operationID, err
}
