package database

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	maxNameLength  = 63
	minTTL, maxTTL = 60, 7 * 24 * 60 * 60
	maxScratch     = 2
	undoTimeout    = 2 * time.Second
)

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// Request asks for a new database.
type Request struct {
	Name string
	// Engine is a name or an alias; empty means MariaDB.
	Engine    string
	ProjectID id.ID
	// IdempotencyKey, if set, makes a repeat of this request return the same database.
	IdempotencyKey string
	// TTLSeconds, if set, makes a scratch database.
	TTLSeconds *int64
	Fill       *Fill
}

// Fill is how a new database gets its content. It is held until that is in.
type Fill struct {
	Engine engine.Kind
	From   id.ID
	// Bytes is about what it will take.
	Bytes int64
	// Start queues the work, in the transaction that reserves the database.
	Start func(*store.Tx, store.Database) error
}

// Create makes a database and its user. When it fails, nothing remains.
func (s *Service) Create(ctx context.Context, by caller.Caller, req Request) (Revealed, error) {
	project, err := by.ChooseProject(req.ProjectID)
	if err := cmp.Or(by.RequireApp(), by.RequireScope(store.ScopeWrite), checkName(req.Name), err); err != nil {
		return Revealed{}, err
	}
	kind, err := s.fleet.Engine(ctx, cmp.Or(req.Engine, string(engine.MariaDB)))
	if err != nil {
		return Revealed{}, err
	}

	row := store.Database{ID: id.New(), AccountID: by.Account.ID, ProjectID: project, Name: req.Name, Engine: kind}
	if ttl := req.TTLSeconds; ttl != nil && (*ttl < minTTL || *ttl > maxTTL) {
		return Revealed{}, fault.Field("ttlSeconds", "A scratch database lasts from a minute to a week: ttlSeconds must be from %d to %d.", minTTL, maxTTL)
	} else if ttl != nil {
		row.ExpiresAt = new(time.Now().Add(time.Duration(*ttl) * time.Second))
	}
	if req.Fill != nil {
		row.Hold = id.New()
	}
	var first id.ID
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		if first, err = s.reserve(ctx, tx, by, row, req); err == nil && first == row.ID && req.Fill != nil {
			row, err = tx.Database(ctx, row.ID)
		}
		return err
	})
	if err != nil {
		return Revealed{}, err
	}
	if first != row.ID {
		if err := s.Converge(ctx, first); err != nil {
			return Revealed{}, err
		}
		return s.Reveal(ctx, by, first)
	}

	if err := s.Converge(ctx, row.ID); err != nil && s.abandon(ctx, by, row) {
		return Revealed{}, err
	}
	if req.Fill != nil {
		// The fill may have failed by now and taken the row with it. Its operation says why.
		return s.withPassword(row)
	}
	return s.current(ctx, by, row.ID)
}

func checkName(name string) error {
	switch {
	case name == "":
		return fault.Field("name", "A name is required.")
	case !namePattern.MatchString(name):
		return fault.Field("name", "The name must start with a letter or digit, and hold only letters, digits, _ and -.")
	case len(name) > maxNameLength:
		return fault.Field("name", "The name must be at most %d characters.", maxNameLength)
	}
	return nil
}

// reserve takes a slot and commits the intent. It returns the id of the first request under the
// idempotency key, which is row's unless this is a repeat.
func (s *Service) reserve(ctx context.Context, tx *store.Tx, by caller.Caller, row store.Database, req Request) (id.ID, error) {
	owner, err := tx.LockAccount(ctx, row.AccountID)
	if err != nil {
		return id.ID{}, err
	}
	fill := cmp.Or(req.Fill, &Fill{Start: func(*store.Tx, store.Database) error { return nil }})
	asked := fmt.Sprintln(row.Name, row.Engine, row.ProjectID, *cmp.Or(req.TTLSeconds, new(int64)), fill.From)
	attempt := store.Attempt{Account: owner.ID, Operation: "database.create", Key: req.IdempotencyKey, Request: asked}
	if first, err := tx.FirstResult(ctx, attempt, row.ID); err != nil || first != row.ID {
		return first, err
	}

	if err := tx.CheckProject(ctx, owner.ID, row.ProjectID); err != nil {
		return id.ID{}, err
	}
	n, err := tx.NextDatabaseNumber(ctx, owner.ID, row.Engine)
	if err != nil {
		return id.ID{}, err
	}
	row.DBName, row.DBUser = row.Engine.Names(owner.Slug(), n)
	if row.ServerID, err = s.fleet.Place(ctx, tx, row.Engine); err != nil {
		return id.ID{}, err
	}
	row.SealedPassword = s.keyring.Seal(row.ID, secret.Token())
	if err := tx.InsertDatabase(ctx, row); err != nil {
		return id.ID{}, err
	}
	if err := s.checkRoom(ctx, tx, owner, row, fill.Bytes); err != nil {
		return id.ID{}, err
	}
	if err := record(ctx, tx.Queries, by, audit.DatabaseCreated, row); err != nil {
		return id.ID{}, err
	}
	return row.ID, cmp.Or(fill.Start(tx, row), enqueue(ctx, tx, row.ID))
}

// checkRoom runs after the new row is in, so that a taken name is reported before a full quota.
func (s *Service) checkRoom(ctx context.Context, tx *store.Tx, owner store.Account, row store.Database, bytes int64) error {
	used, err := tx.Consumption(ctx, owner.ID)
	if err != nil {
		return err
	}
	limits := s.tiers.For(owner)
	if used.StorageBytes+bytes > limits.StorageBytes {
		return OutOfStorage()
	}
	if used.Scratch > maxScratch {
		return fault.New(fault.Exhausted, "An account has at most %d scratch databases. Delete one, or wait for it to expire.", maxScratch).With(fault.CodeOutOfSlots)
	}
	if row.ExpiresAt == nil && used.Slots > limits.Slots {
		return fault.New(fault.Exhausted, "You have no free database slot (the limit is %d). Delete a database, buy a pack or move to Prime.", limits.Slots).
			With(fault.CodeOutOfSlots)
	}
	return nil
}

// abandon undoes a create that failed. It reports false if the database became ready after all,
// through its job or a repeated request.
func (s *Service) abandon(ctx context.Context, by caller.Caller, row store.Database) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), undoTimeout)
	defer cancel()

	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.AbandonDatabase(ctx, row.ID); err != nil {
			return err
		}
		if err := tx.ForgetResult(ctx, row.AccountID, row.ID); err != nil {
			return err
		}
		if err := record(ctx, tx.Queries, by, audit.DatabaseCreateFailed, row); err != nil {
			return err
		}
		return enqueue(ctx, tx, row.ID)
	})
	if fault.Is(err, fault.NotFound) {
		return false
	}
	s.ConvergeNow(ctx, row.ID)
	return true
}
