package backup

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
)

// dump writes a database out. It uses a temporary login, which works while the tenant's own is locked.
func (w *Worker) dump(ctx context.Context, source keeper.Target, out io.Writer) error {
	return w.keeper.WithTemporaryLogin(ctx, source, func(login engine.Access) error {
		_, err := source.Server.Engine.Dump(ctx, login, out)
		return explain(source, err)
	})
}

// openToDump opens a database to back up or to clone. One that is being loaded is waited for.
func (w *Worker) openToDump(ctx context.Context, databaseID id.ID) (keeper.Target, error) {
	source, err := w.keeper.OpenForJob(ctx, databaseID)
	if err != nil {
		return keeper.Target{}, err
	}
	if source.State() == state.Loading {
		return keeper.Target{}, operation.ErrLater
	}
	return source, source.State().Check(state.Dump)
}

// restore loads a backup into a held database, if its file is as it was written.
func (w *Worker) restore(ctx context.Context, b store.Backup, into keeper.Target, progress io.Writer) error {
	file, err := w.shelf.OpenCheckedFile(b)
	if err != nil {
		return err
	}
	defer file.Close()
	const noLimit = 0
	source, err := dumpfile.Open(file, b.Engine, noLimit, progress)
	if err != nil {
		return err
	}
	return load(ctx, into, into.Access(), source)
}

func load(ctx context.Context, into keeper.Target, login engine.Access, source engine.Source) error {
	_, err := into.Server.Engine.Load(ctx, login, source)
	return explain(into, err)
}

// explain leaves a failure of the disk as it is, so that it is not blamed on the server.
func explain(target keeper.Target, err error) error {
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return err
	}
	return target.Server.Explain(err)
}
