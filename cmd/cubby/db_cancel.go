package main

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/base/id"
)

type dbCancel struct {
	Operation string `arg:"" help:"The operation's id."`
}

func (c dbCancel) Run(ctx context.Context, parent *dbCommands) error {
	operationID, valid := id.Parse(c.Operation)
	if !valid {
		return errors.New("give the operation's id, which an interrupted command prints")
	}
	w := newWaiter(parent.client())
	if err := w.starting.Cancel(ctx, operationID.String()); err != nil {
		return err
	}
	op, err := w.awaitEnd(ctx, "work", operationID.String())
	if err != nil {
		return err
	}
	if op.Succeeded() {
		return errors.New("it was too late to cancel: the work is done")
	}
	return parent.printEither(printable(op.Error), op)
}
