package mongo

import (
	"context"
	"errors"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"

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
	drift := differences(t, found.Users[0], found.Roles[0])
	if len(drift) > 0 || t.Mode == engine.Locked {
		return drift, nil
	}
	return e.inspectLogin(ctx, t)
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

func differences(t engine.Tenant, user userInfo, role roleInfo) engine.Drift {
	var drift engine.Drift
	drift.If(!tenantRights(t.Mode).match(role, t.Database), engine.DriftRights)
	if t.Mode == engine.Locked {
		drift.If(len(user.Roles) > 0 || len(user.Restrictions) == 0, engine.DriftUnlocked)
		return drift
	}
	drift.If(!slices.Equal(user.Roles, []roleName{{Role: t.Database, DB: adminDB}}), engine.DriftRights)
	drift.If(len(user.Restrictions) > 0, engine.DriftLogin)
	return drift
}

// inspectLogin tries the tenant's password.
func (e *Engine) inspectLogin(ctx context.Context, t engine.Tenant) (engine.Drift, error) {
	client, err := e.logIn(t.User, t.Password)
	if err != nil {
		return nil, err
	}
	defer disconnect(client)
	err = client.Ping(ctx, nil)
	refused, ok := errors.AsType[wire.Error](err)
	if !ok || refused.NetworkError() {
		return nil, err
	}
	if refused.Code == authenticationFailed {
		return engine.Drift{engine.DriftPassword}, nil
	}
	return nil, nil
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
