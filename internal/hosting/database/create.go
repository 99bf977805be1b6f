package database

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/hosting/keeper"
	"github.com/cubbydb/cubby/internal/store"
)

// Created is a new database with its password.
type Created struct {
	Revealed
	// OperationID fills a clone or a restore, and is zero for a database that starts empty. The login
	// works once it is done. If it fails, the database goes again.
	OperationID id.ID
}

// Create makes a database and its user: empty, as a clone, or from a backup. When it fails, nothing remains.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (Created, error) {
	p, err := s.check(ctx, by, req)
	if err != nil {
		return Created{}, err
	}
	s.fleet.AwaitTrial(ctx, p.kind)
	created, err := s.create(ctx, by, p)
	if p.IdempotencyKey != "" && fault.Is(err, fault.NotFound) {
		// The request that this one repeats may have been given up just now, which frees its key.
		return s.create(ctx, by, p)
	}
	return created, err
}

func (s *Service) create(ctx context.Context, by caller.Caller, p plan) (Created, error) {
	var reserved reservation
	err := s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		reserved, err = s.reserve(ctx, tx, by, p)
		return err
	})
	if err != nil && !reserved.row.ID.IsZero() {
		// Only the commit failed, and the store may have taken it all the same.
		s.keeper.GiveUp(reserved.row.ID, s.abandonment(by, reserved.row))
	}
	if err != nil {
		return Created{}, err
	}
	if !reserved.repeatOf.IsZero() {
		return s.answerRepeat(ctx, by, p, reserved.repeatOf)
	}

	if err := s.provision(ctx, by, reserved.row); err != nil {
		return Created{}, err
	}
	if p.fill != nil {
		// The fill may have failed by now and taken the row with it. Its operation says why.
		revealed, err := s.withPassword(reserved.row, store.BackupStanding{})
		return Created{Revealed: revealed, OperationID: reserved.operationID}, err
	}
	revealed, err := s.reread(ctx, by, reserved.row.ID)
	return Created{Revealed: revealed}, err
}

// reservation is a database that is in the store, and not yet on its server.
type reservation struct {
	row         store.Database
	operationID id.ID
	// repeatOf is set instead if an earlier request with the same idempotency key made that database.
	repeatOf id.ID
}

// reserve takes a slot, and commits the intent with its audit event and its jobs.
func (s *Service) reserve(ctx context.Context, tx *store.Tx, by caller.Caller, p plan) (reservation, error) {
	owner, err := tx.LockAccount(ctx, by.Account.ID)
	if err != nil {
		return reservation{}, err
	}
	databaseID := id.New()
	first, err := tx.FirstResult(ctx, p.attempt(owner.ID), databaseID)
	if err != nil {
		return reservation{}, err
	}
	if first != databaseID {
		return reservation{repeatOf: first}, nil
	}

	row, err := s.insert(ctx, tx, owner, databaseID, p)
	if err != nil {
		return reservation{}, err
	}
	// Room is checked with the new row in, so that a taken name is reported before a full quota.
	if err := s.checkRoom(ctx, tx, owner, p); err != nil {
		return reservation{}, err
	}
	if err := s.checkDisk(row, p); err != nil {
		return reservation{}, err
	}
	if err := s.checkDeletedWaiting(ctx, tx, owner); err != nil {
		return reservation{}, err
	}
	if err := audit.RecordDatabase(ctx, tx.Queries, by, audit.DatabaseCreated, row); err != nil {
		return reservation{}, err
	}
	if err := keeper.ConvergeLater(ctx, tx, row.ID); err != nil {
		return reservation{}, err
	}
	if p.fill == nil {
		return reservation{row: row}, nil
	}
	return startFill(ctx, tx, row, p)
}

func (s *Service) insert(
	ctx context.Context, tx *store.Tx, owner store.Account, databaseID id.ID, p plan,
) (store.Database, error) {
	if err := tx.CheckProject(ctx, owner.ID, p.ProjectID); err != nil {
		return store.Database{}, err
	}
	number, err := tx.NextDatabaseNumber(ctx, owner.ID, p.kind)
	if err != nil {
		return store.Database{}, err
	}
	serverID, err := s.fleet.Place(ctx, tx, p.kind, p.needs())
	if err != nil {
		return store.Database{}, err
	}

	row := store.Database{
		ID:             databaseID,
		AccountID:      owner.ID,
		ServerID:       serverID,
		ProjectID:      p.ProjectID,
		Name:           p.Name,
		Engine:         p.kind,
		Collation:      p.collation.Name,
		SealedPassword: s.keyring.Seal(databaseID, secret.Token()),
	}
	row.DBName, row.DBUser = p.kind.Names(owner.Slug(), number)
	if p.TTLSeconds != nil {
		row.ExpiresAt = new(time.Now().Add(time.Duration(*p.TTLSeconds) * time.Second))
	}
	if p.fill != nil {
		row.Hold = id.New() // A copy is held from the start, so that nobody sees it half loaded.
	}
	return row, tx.InsertDatabase(ctx, row)
}

// startFill queues the operation that loads a copy, which package backup performs.
func startFill(ctx context.Context, tx *store.Tx, row store.Database, p plan) (reservation, error) {
	params := operation.Params{Source: p.Origin.CloneOf, Backup: p.Origin.FromBackup}
	operationID, err := operation.Start(ctx, tx, p.fill.operation, row, params)
	if err != nil {
		return reservation{}, err
	}
	// The answer is built from this row, so it needs what the store has filled in.
	row, err = tx.Database(ctx, row.ID)
	if err != nil {
		return reservation{}, err
	}
	return reservation{row: row, operationID: operationID}, nil
}

// answerRepeat gives what the first request made. The caller is authorised again, as for any reveal.
func (s *Service) answerRepeat(ctx context.Context, by caller.Caller, p plan, databaseID id.ID) (Created, error) {
	if err := s.keeper.Converge(ctx, databaseID); err != nil {
		return Created{}, err
	}
	revealed, err := s.Reveal(ctx, by, databaseID)
	if err != nil {
		return Created{}, err
	}
	if p.fill == nil {
		return Created{Revealed: revealed}, nil
	}
	op, err := s.store.LatestOperation(ctx, databaseID, string(p.fill.operation))
	if err != nil {
		return Created{}, err
	}
	return Created{Revealed: revealed, OperationID: op.ID}, nil
}
