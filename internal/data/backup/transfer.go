package backup

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// openToDump opens a database to back up or to clone. It fails with errLoading for one that is being loaded.
func (w *Worker) openToDump(ctx context.Context, databaseID id.ID) (keeper.Target, error) {
	source, err := w.keeper.OpenForJob(ctx, databaseID)
	if err != nil {
		return keeper.Target{}, err
	}
	if source.State() == state.Loading {
		return keeper.Target{}, errLoading
	}
	if err := source.State().Check(state.Dump); err != nil {
		return keeper.Target{}, err
	}
	// A deleted database's logins must have ended first, or its last backup could miss a write.
	return source, w.keeper.Converge(ctx, databaseID)
}

// dump writes a database out. It uses a temporary login, which works while the tenant's own is locked.
func (w *Worker) dump(ctx context.Context, op store.Operation, source keeper.Target, out io.Writer) (engine.Dumped, error) {
	var dumped engine.Dumped
	err := w.keeper.WithAttemptLogin(ctx, op, source, keeper.ForDump, func(login engine.Access) (err error) {
		dumped, err = source.Server.Engine.Dump(ctx, login, out)
		return explain(source, err)
	})
	return dumped, err
}

// fingerprint describes a held database. It uses a temporary login, so that it sees what a dump sees.
func (w *Worker) fingerprint(ctx context.Context, held keeper.Target) (engine.Fingerprint, error) {
	var taken engine.Fingerprint
	err := w.keeper.WithTemporaryLogin(ctx, held, func(login engine.Access) (err error) {
		taken, err = held.Server.Engine.Fingerprint(ctx, login)
		return explain(held, err)
	})
	return taken, err
}

// replaceContents wipes a held database and loads a backup. Nothing is wiped before the backup's
// file has been checked, and the load reads that same open file.
func (w *Worker) replaceContents(
	ctx context.Context, held keeper.Target, with store.Backup, spare []engine.Object, progress io.Writer,
) (rebuilt, error) {
	file, err := w.shelf.OpenCheckedFile(with)
	if err != nil {
		return rebuilt{}, err
	}
	defer file.Close()
	if err := w.keeper.Wipe(ctx, held, spare); err != nil {
		return rebuilt{}, err
	}
	return w.loadFile(ctx, file, held, progress)
}

// loadFile loads a backup's file into a held database that is empty.
func (w *Worker) loadFile(ctx context.Context, file *os.File, into keeper.Target, progress io.Writer) (rebuilt, error) {
	const noLimit = 0
	source, err := dumpfile.Open(file, into.Engine, noLimit, progress)
	if err != nil {
		return rebuilt{}, err
	}
	source.RefreshLimit = w.statementLimit
	return w.loadOwn(ctx, into, source)
}

// loadOwn loads one of Cubby's own dumps into a held database that is empty, and describes the result.
func (w *Worker) loadOwn(ctx context.Context, into keeper.Target, source engine.Source) (rebuilt, error) {
	source.Own = true
	source.Extensions = w.extensions
	loaded, err := into.Server.Engine.Load(ctx, into.Access(), source)
	if err != nil {
		return rebuilt{}, explain(into, err)
	}
	taken, err := w.fingerprint(ctx, into)
	return rebuilt{fingerprint: taken, omitted: loaded.Omitted}, err
}

// explain leaves a failure of the disk as it is, so that it is not blamed on the server.
func explain(target keeper.Target, err error) error {
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return err
	}
	return target.Server.Explain(err)
}
