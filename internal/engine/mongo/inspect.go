package mongo

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"

	"github.com/cubbydb/cubby/internal/engine"
)

type userInfo struct {
	User         string
	Roles        []roleName
	Restrictions []bson.Raw `bson:"authenticationRestrictions"`
}

// Inspect implements engine.Inspector.
func (e *Engine) Inspect(ctx context.Context, t engine.Tenant) ([]string, error) {
	drift, err := e.inspect(ctx, t)
	return drift, e.failure("inspect "+t.Database, err, t.Password)
}

func (e *Engine) inspect(ctx context.Context, t engine.Tenant) (drift engine.Drift, err error) {
	var found struct {
		Users []userInfo
		Roles []struct {
			Roles      []roleName
			Privileges []privilege
		}
	}
	err = cmp.Or(
		e.run(ctx, adminDB, bson.D{{Key: "usersInfo", Value: t.User}, {Key: "showAuthenticationRestrictions", Value: true}}, &found),
		e.run(ctx, adminDB, bson.D{{Key: "rolesInfo", Value: t.Database}, {Key: "showPrivileges", Value: true}}, &found))
	switch {
	case err != nil:
		return nil, err
	case len(found.Roles) == 0:
		if exists, err := e.hasData(ctx, t); !exists {
			return nil, cmp.Or(err, engine.ErrVanished)
		}
		return engine.Drift{engine.DriftRights}, nil
	case len(found.Users) == 0:
		return engine.Drift{engine.DriftNoUser}, nil
	}
	user, role, wanted := found.Users[0], found.Roles[0], tenantRights(t.Mode)
	drift.If(!slices.Equal(role.Roles, []roleName{{wanted.inherits, t.Database}}) || !wanted.are(role.Privileges, t.Database), engine.DriftRights)
	if t.Mode == engine.Locked {
		drift.If(len(user.Roles) > 0 || len(user.Restrictions) == 0, engine.DriftUnlocked)
		return drift, nil
	}
	drift.If(!slices.Equal(user.Roles, []roleName{{t.Database, adminDB}}), engine.DriftRights)
	if drift.If(len(user.Restrictions) > 0, engine.DriftLogin); len(drift) > 0 {
		return drift, nil
	}
	client, err := e.logIn(t.User, t.Password)
	if err != nil {
		return nil, err
	}
	defer disconnect(client)
	err = client.Ping(ctx, nil)
	if refused, ok := errors.AsType[wire.Error](err); ok && !refused.NetworkError() {
		drift.If(refused.Code == authenticationFailed, engine.DriftPassword)
		return drift, nil
	}
	return drift, err
}

func (r rights) are(held []privilege, database string) bool {
	return len(held) == 1 && held[0].Resource == resource{DB: database} &&
		slices.Equal(slices.Sorted(slices.Values(held[0].Actions)), slices.Sorted(slices.Values(r.actions)))
}

// Inventory implements engine.Inspector.
func (e *Engine) Inventory(ctx context.Context) ([]string, error) {
	var found struct{ Users []userInfo }
	names, rolesErr := e.allRoles(ctx)
	databases, databasesErr := e.databasesWithData(ctx, bson.D{})
	usersErr := e.run(ctx, adminDB, bson.D{{Key: "usersInfo", Value: 1}}, &found)
	for _, user := range found.Users {
		names = append(names, user.User)
	}
	names = slices.AppendSeq(names, maps.Keys(databases))
	slices.Sort(names)
	return slices.Compact(names), e.failure("list MongoDB's databases", cmp.Or(rolesErr, databasesErr, usersErr))
}

// EndStatements implements engine.Inspector.
func (e *Engine) EndStatements(ctx context.Context, limit time.Duration, chosen func(string) bool) error {
	var running struct {
		Operations []struct {
			ID           bson.RawValue `bson:"opid"`
			Microseconds int64         `bson:"microsecs_running"`
			Users        []userInfo    `bson:"effectiveUsers"`
		} `bson:"inprog"`
	}
	err := e.run(ctx, adminDB, bson.D{{Key: "currentOp", Value: 1}, {Key: "active", Value: true}}, &running)
	for _, op := range running.Operations {
		if op.Microseconds > limit.Microseconds() && len(op.Users) == 1 && chosen(op.Users[0].User) {
			err = cmp.Or(err, e.run(ctx, adminDB, bson.D{{Key: "killOp", Value: 1}, {Key: "op", Value: op.ID}}, nil))
		}
	}
	return e.failure("end long statements", err)
}
