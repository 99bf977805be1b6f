package main

import "context"

type dbClone struct {
	named
	New string `arg:"" help:"The new database's name: letters, digits, _ and -."`
	lifetime
}

func (c dbClone) Run(ctx context.Context, parent *dbCommands) error {
	request, err := c.request(c.New)
	if err != nil {
		return err
	}
	w := newWaiter(parent.client())
	request.CloneOf, err = w.starting.FindID(ctx, c.Name)
	if err != nil {
		return err
	}
	created, err := w.starting.Create(ctx, request)
	if err != nil {
		return err
	}
	if _, err := w.await(ctx, "clone", created.OperationID); err != nil {
		return err
	}
	// The first answer shows the database as empty and loading.
	filled, err := w.following.RevealID(ctx, created.ID)
	if err != nil {
		return err
	}
	return parent.print(filled)
}
