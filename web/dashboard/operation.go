package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/web/request"
)

// showFill follows a clone or a restore. It is a page of its own, since a failure takes the database with it.
func (h *handlers) showFill(c *fiber.Ctx) error {
	op, err := h.Operations.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	if op.Status != store.OperationDone {
		return render(c, databaseview.Filling(viewOfOperation(op)))
	}
	if len(op.Notes) > 0 {
		return done(c, databaseview.URL(op.DatabaseID)+"/backups", "The copy is ready. Read its notes under Recent work.")
	}
	return done(c, databaseview.URL(op.DatabaseID), "The copy is ready.")
}

func (h *handlers) cancelOperation(c *fiber.Ctx) error {
	op, err := h.Operations.Cancel(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return done(c, pageOfOperation(op), "Asked it to stop.")
}

// pageOfOperation is where an operation can be followed to its end.
func pageOfOperation(op store.Operation) string {
	switch operation.Kind(op.Kind) {
	case operation.Clone, operation.Restore:
		return databaseview.OperationURL(op.ID)
	case operation.Reclaim:
		return databaseview.URL(op.DatabaseID) + "/storage"
	}
	return databaseview.URL(op.DatabaseID) + "/backups"
}
