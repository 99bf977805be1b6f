package mongo

import (
	"context"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// userInfo is what the server says of a user.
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

func (e *Engine) inspect(ctx context.Context, t engine.Tenant) (engine.Drift, error) {
	var found struct {
		Users []userInfo
		Roles []roleInfo
	}
	showUser := bson.D{{Key: "usersInfo", Value: t.User}, {Key: "showAuthenticationRestrictions", Value: true}}
	if err := e.run(ctx, adminDB, showUser, &found); err != nil {
		return nil, err
	}
	showRole := bson.D{{Key: "rolesInfo", Value: t.Database}, {Key: "showPrivileges", Value: true}}
	if err := e.run(ctx, adminDB, showRole, &found); err != nil {
		return nil, err
	}
	if len(found.Roles) == 0 {
		return e.inspectWithoutRole(ctx, t)
	}
	if len(found.Users) == 0 {
		return engine.Drift{engine.DriftNoUser}, nil
	}
	if t.Mode == engine.Locked && found.Users[0].isBarred() {
		return nil, nil
	}
	if drift := differences(t, found.Users[0], found.Roles[0]); len(drift) > 0 {
		return drift, nil
	}
	accepted, err := e.hasPassword(ctx, t.User, passwordOf(t))
	if err != nil || accepted {
		return nil, err
	}
	return engine.Drift{engine.DriftPassword}, nil
}

// inspectWithoutRole tells a database that has lost its role from one that is gone.
func (e *Engine) inspectWithoutRole(ctx context.Context, t engine.Tenant) (engine.Drift, error) {
	hasData, err := e.hasData(ctx, t.Database)
	if err != nil {
		return nil, err
	}
	if !hasData {
		return nil, engine.ErrVanished
	}
	return engine.Drift{engine.DriftRights}, nil
}

// isBarred recognises an earlier release's lock, which a user may still have: no roles, and no address to log in from.
func (u userInfo) isBarred() bool { return len(u.Roles) == 0 && len(u.Restrictions) > 0 }

func differences(t engine.Tenant, user userInfo, role roleInfo) engine.Drift {
	otherRights := engine.DriftRights
	if t.Mode == engine.Locked {
		otherRights = engine.DriftUnlocked
	}
	var drift engine.Drift
	drift.If(!tenantRights(t.Mode).match(role, t.Database), otherRights)
	drift.If(!slices.Equal(user.Roles, []roleName{{Role: t.Database, DB: adminDB}}), otherRights)
	drift.If(len(user.Restrictions) > 0, engine.DriftLogin)
	return drift
}

// Inventory implements engine.Inspector.
func (e *Engine) Inventory(ctx context.Context) ([]string, error) {
	names, err := e.inventory(ctx)
	return names, e.failure("list MongoDB's databases", err)
}

func (e *Engine) inventory(ctx context.Context) ([]string, error) {
	names, err := e.allRoles(ctx)
	if err != nil {
		return nil, err
	}
	databases, err := e.databasesWithData(ctx, bson.D{})
	if err != nil {
		return nil, err
	}
	names = slices.AppendSeq(names, maps.Keys(databases))
	var found struct{ Users []userInfo }
	if err := e.run(ctx, adminDB, bson.D{{Key: "usersInfo", Value: 1}}, &found); err != nil {
		return nil, err
	}
	for _, user := range found.Users {
		names = append(names, user.User)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
