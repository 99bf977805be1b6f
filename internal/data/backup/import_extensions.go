package backup

import (
	"context"
	"errors"
	"slices"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// Only the admin can add an extension such as PostGIS, so that cannot be part of an import's transaction. An import
// that comes to one is rolled back, the extension is added, and the import starts again. Dumps name their extensions
// first, so little is done twice. The operation keeps a record of each, and its undo removes them.

// removalWaits gives a session that is in an undo's way about a minute to finish.
const removalWaits = 6

// withExtensions runs load until it needs no further extension. It gives load the names that a dump may ask for.
func (w *Worker) withExtensions(
	ctx context.Context, op store.Operation, target keeper.Target, load func(allowed []string) error,
) error {
	allowed := slices.Clone(w.extensions)
	var added []string
	for {
		failure := load(allowed)
		needed, ok := errors.AsType[*engine.NeedsExtension](failure)
		if !ok {
			return failure
		}
		name := needed.Request.Name
		if slices.Contains(added, name) {
			return fault.New(fault.Conflict, "The extension %s was dropped while the import ran.", name)
		}
		added = append(added, name)

		err := w.addExtension(ctx, op, target, needed.Request)
		if needed.Optional && fault.Is(err, fault.Conflict) {
			allowed = slices.DeleteFunc(allowed, func(other string) bool { return other == name })
			continue
		}
		if err != nil {
			return err
		}
	}
}

// addExtension records the request first, so that the undo finds it even after a crash.
func (w *Worker) addExtension(
	ctx context.Context, op store.Operation, target keeper.Target, request engine.ExtensionRequest,
) error {
	saved, err := w.store.AnyOperation(ctx, op.ID)
	if err != nil {
		return err
	}
	before, params := operation.ParamsOf(saved), operation.ParamsOf(saved)
	params.Extensions = append(params.Extensions, request)
	if err := operation.SaveParams(ctx, w.store.Queries, op, params); err != nil {
		return err
	}
	added, failure := w.keeper.AddExtension(ctx, target, request, w.extensions)
	isRefused := fault.Is(failure, fault.Conflict) || fault.Is(failure, fault.Invalid)
	if added || failure != nil && !isRefused {
		return failure
	}
	// The import has surely not added it. If it is there, it is by the owner's own request, and must stay.
	if err := operation.SaveParams(ctx, w.store.Queries, op, before); err != nil {
		return err
	}
	return failure
}

// removeExtensions takes back what a failed import has added.
func (w *Worker) removeExtensions(ctx context.Context, op store.Operation, target keeper.Target) error {
	for _, request := range slices.Backward(operation.ParamsOf(op).Extensions) {
		if err := w.removeExtension(ctx, op, target, request); err != nil {
			return err
		}
	}
	return nil
}

// removeExtension leaves one that the owner has begun to use, with a note. It tries again while a session is in the way.
func (w *Worker) removeExtension(
	ctx context.Context, op store.Operation, target keeper.Target, request engine.ExtensionRequest,
) error {
	err := w.keeper.RemoveExtension(ctx, target, request)
	if fault.Is(err, fault.Invalid) || fault.Is(err, fault.Conflict) && keepsFailing(op, err, removalWaits) {
		note := "The import added " + request.Name + ", which stays. " + fault.From(err).Message
		return operation.Note(ctx, w.store.Queries, op, note)
	}
	if err != nil && errors.Is(target.OrVanished(ctx, err), engine.ErrVanished) {
		return nil
	}
	return err
}
