package mongo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// neededRoles are the built-in roles that provisioning needs, short of root: for users and
// roles, for sizes and drops, and for seeing and ending other users' work.
var neededRoles = []string{"userAdminAnyDatabase", "dbAdminAnyDatabase", "clusterMonitor", "hostManager"}

// Check implements engine.Engine.
func (e *Engine) Check(ctx context.Context) ([]string, error) {
	return nil, e.failure("check MongoDB", e.checkAdmin(ctx))
}

func (e *Engine) checkAdmin(ctx context.Context) error {
	var reply struct {
		AuthInfo struct {
			Roles []roleName `bson:"authenticatedUserRoles"`
		} `bson:"authInfo"`
	}
	if err := e.run(ctx, adminDB, bson.D{{Key: "connectionStatus", Value: 1}}, &reply); err != nil {
		return err
	}
	return checkRoles(e.admin.User, reply.AuthInfo.Roles)
}

func checkRoles(admin string, held []roleName) error {
	if admin == "" {
		return errors.New("the URL has no login. Without access control, every tenant could read every database: " +
			"set security.authorization to enabled")
	}
	holds := func(role string) bool { return slices.Contains(held, roleName{Role: role, DB: adminDB}) }
	missing := slices.DeleteFunc(slices.Clone(neededRoles), holds)
	if holds("root") || len(missing) == 0 {
		return nil
	}
	return fmt.Errorf(`the admin lacks %s. Run: db.getSiblingDB("admin").grantRolesToUser(%q, ["%s"])`,
		strings.Join(missing, ", "), admin, strings.Join(missing, `", "`))
}
