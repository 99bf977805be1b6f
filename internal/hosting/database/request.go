package database

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/action/operation"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	minTTLSeconds = 60
	maxTTLSeconds = 7 * 24 * 60 * 60
)

// MaxNameLength bounds a database's name.
const MaxNameLength = 63

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// Request asks for a new database.
type Request struct {
	Name string
	// Engine is a name or an alias. Empty means the default engine, or for a copy its source's.
	Engine    string
	ProjectID id.ID
	Origin    Origin
	// Collation is empty for the default, or for a copy its source's.
	Collation string
	// TTLSeconds, if set, makes a scratch database.
	TTLSeconds *int64
	// IdempotencyKey, if set, makes a repeat of this request return the same database.
	IdempotencyKey string
}

// Origin is what a new database starts as a copy of. With neither field set, it starts empty.
type Origin struct{ CloneOf, FromBackup id.ID }

// plan is a Request that has been checked.
type plan struct {
	Request
	kind      engine.Kind
	collation fleet.Collation
	// fill is nil for a database that starts empty.
	fill *fill
}

// fill is the operation that gives a copy its content.
type fill struct {
	operation operation.Kind
	engine    engine.Kind
	collation string
	// from is the source database or the backup.
	from id.ID
	// bytes is about what the copy will take.
	bytes int64
	// server is where the source is, or was.
	server id.ID
}

func (p plan) needs() fleet.Needs {
	if p.fill == nil {
		return fleet.Needs{Collation: p.collation}
	}
	return fleet.Needs{Collation: p.collation, IsCopy: true, SourceServer: p.fill.server}
}

// check decides everything about a request that does not need the account's lock.
func (s *Service) check(ctx context.Context, by caller.Caller, req Request) (plan, error) {
	if err := by.RequireAppScope(store.ScopeWrite); err != nil {
		return plan{}, err
	}
	fill, err := s.fillFrom(ctx, by, req.Origin)
	if err != nil {
		return plan{}, err
	}
	engineName, err := engineFor(req, fill)
	if err != nil {
		return plan{}, err
	}
	if err := checkName(req.Name); err != nil {
		return plan{}, err
	}
	req.ProjectID, err = by.ChooseProject(req.ProjectID)
	if err != nil {
		return plan{}, err
	}
	kind, err := s.fleet.Engine(ctx, engineName)
	if err != nil {
		return plan{}, err
	}
	if err := checkTTL(req.TTLSeconds); err != nil {
		return plan{}, err
	}
	collation, err := s.collationFor(ctx, kind, req.Collation, fill)
	if err != nil {
		return plan{}, err
	}
	return plan{Request: req, kind: kind, collation: collation, fill: fill}, nil
}

func (s *Service) fillFrom(ctx context.Context, by caller.Caller, origin Origin) (*fill, error) {
	cloned, restored := !origin.CloneOf.IsZero(), !origin.FromBackup.IsZero()
	switch {
	case cloned && restored:
		return nil, fault.Field("cloneOf", "Give cloneOf or fromBackup, not both.")
	case cloned:
		return s.cloneFrom(ctx, by, origin.CloneOf)
	case restored:
		return s.restoreFrom(ctx, by, origin.FromBackup)
	}
	return nil, nil
}

func (s *Service) cloneFrom(ctx context.Context, by caller.Caller, sourceID id.ID) (*fill, error) {
	source, err := s.keeper.Open(ctx, by, sourceID, store.ScopeWrite)
	if err != nil {
		return nil, err
	}
	size, err := source.Size(ctx)
	if err != nil {
		return nil, err
	}
	return &fill{
		operation: operation.Clone, engine: source.Engine, collation: source.Collation,
		from: source.ID, bytes: size, server: source.ServerID,
	}, nil
}

func (s *Service) restoreFrom(ctx context.Context, by caller.Caller, backupID id.ID) (*fill, error) {
	b, err := s.backups.Owned(ctx, by, backupID)
	if err != nil {
		return nil, err
	}
	if b.Status == store.OperationFailed && !b.HasFile() {
		return nil, fault.New(fault.Conflict, "That backup failed, so there is nothing to restore.")
	}
	return &fill{
		operation: operation.Restore, engine: b.Engine, collation: b.Collation,
		from: b.ID, bytes: b.SourceBytes, server: b.ServerID,
	}, nil
}

func engineFor(req Request, fill *fill) (string, error) {
	if fill == nil {
		return cmp.Or(req.Engine, string(engine.Kinds[0])), nil
	}
	asked, _ := engine.ParseKind(req.Engine)
	if req.Engine != "" && asked != fill.engine {
		return "", fault.Field("engine", "A copy has its source's engine, which is %s.", fill.engine)
	}
	return string(fill.engine), nil
}

func checkName(name string) error {
	switch {
	case name == "":
		return fault.Field("name", "A name is required.")
	case !namePattern.MatchString(name):
		return fault.Field("name", "The name must start with a letter or digit, and hold only letters, digits, _ and -.")
	case len(name) > MaxNameLength:
		return fault.Field("name", "The name must be at most %d characters.", MaxNameLength)
	}
	return nil
}

func checkTTL(seconds *int64) error {
	if seconds != nil && (*seconds < minTTLSeconds || *seconds > maxTTLSeconds) {
		return fault.Field("ttlSeconds",
			"A scratch database lasts from a minute to a week: ttlSeconds must be from %d to %d.", minTTLSeconds, maxTTLSeconds)
	}
	return nil
}

// attempt spells the plan for its idempotency key. The store keeps a digest of this spelling, so it must not change.
func (p plan) attempt(account id.ID) store.Attempt {
	var ttl int64
	if p.TTLSeconds != nil {
		ttl = *p.TTLSeconds
	}
	var from id.ID
	if p.fill != nil {
		from = p.fill.from
	}
	return store.Attempt{
		Account:   account,
		Operation: "database.create",
		Key:       p.IdempotencyKey,
		Request:   fmt.Sprintln(p.Name, p.kind, p.ProjectID, ttl, from) + p.collation.Name,
	}
}
