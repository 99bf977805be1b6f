package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

// startedJSON answers a request that began long work.
type startedJSON struct {
	OperationID id.ID `json:"operationId"`
	BackupID    id.ID `json:"backupId,omitzero"`
}

type operationJSON struct {
	ID         id.ID                 `json:"id"`
	Kind       string                `json:"kind"`
	Status     store.OperationStatus `json:"status"`
	BytesDone  int64                 `json:"bytesDone"`
	Error      *string               `json:"error"`
	Notes      []string              `json:"notes"`
	WaitingFor *string               `json:"waitingFor"`
}

func toOperationJSON(op store.Operation) operationJSON {
	shown := operationJSON{
		ID:        op.ID,
		Kind:      op.Kind,
		Status:    op.Status,
		BytesDone: op.BytesDone,
		Error:     reply.OrNull(op.Error),
		Notes:     op.Notes,
	}
	// The store keeps the reason while the work is tried again.
	if op.Status == store.OperationQueued {
		shown.WaitingFor = reply.OrNull(op.WaitingFor)
	}
	return shown
}

func (a api) getOperation(c *fiber.Ctx) error {
	op, err := a.Operations.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toOperationJSON(op))
}

func (a api) cancelOperation(c *fiber.Ctx) error {
	op, err := a.Operations.Cancel(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toOperationJSON(op))
}
