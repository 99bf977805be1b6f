package mongo

import (
	"reflect"
	"slices"

	"github.com/cubbydb/cubby/internal/engine"
)

// resource is all of a database's ordinary collections, or else the buckets of all its time series.
type resource struct {
	DB string `bson:"db"`
	// One of these is set, to the empty name that matches any.
	Collection *string `bson:"collection,omitempty"`
	Buckets    *string `bson:"system_buckets,omitempty"`
}

type privilege struct {
	Resource resource `bson:"resource"`
	Actions  []string `bson:"actions"`
}

// rights is a built-in role on one database, and further actions there. Neither ever includes
// dbOwner or userAdmin: users made with those would outlive a lock.
type rights struct {
	inherits string
	actions  []string
	// The rest is what mongodump and mongorestore need besides. No built-in role for one database reaches its buckets.
	toolActions, bucketActions []string
}

func tenantRights(mode engine.Mode) rights {
	switch mode {
	case engine.Writable:
		return rights{
			inherits: "readWrite", actions: []string{"collMod", "dropDatabase"},
			// Whoever has collMod can take a validator off anyway.
			toolActions: []string{"bypassDocumentValidation"}, bucketActions: []string{"find", "insert"},
		}
	case engine.NoGrowth:
		return reading("dropCollection", "dropDatabase", "dropIndex", "remove")
	default:
		return rights{}
	}
}

func guestRights(level engine.Level) rights {
	switch level {
	case engine.Full:
		full := tenantRights(engine.Writable)
		full.actions = append(full.actions, "compact")
		return full
	case engine.Write:
		// A writer may create collections, since MongoDB's users expect a first write to make one.
		return reading("insert", "update", "remove", "createCollection")
	default:
		return reading()
	}
}

func reading(furtherActions ...string) rights {
	return rights{inherits: "read", actions: furtherActions, bucketActions: []string{"find"}}
}

// basic leaves out what only the tools need.
func (r rights) basic() rights { return rights{inherits: r.inherits, actions: r.actions} }

// on spells the rights for a database. The server wants empty lists, and nil would be sent as null.
func (r rights) on(database string) roleInfo {
	role := roleInfo{Roles: []roleName{}, Privileges: []privilege{}}
	if r.inherits != "" {
		role.Roles = append(role.Roles, roleName{Role: r.inherits, DB: database})
	}
	if actions := slices.Concat(r.actions, r.toolActions); len(actions) > 0 {
		role.Privileges = append(role.Privileges, privilege{Resource: resource{DB: database, Collection: new("")}, Actions: actions})
	}
	if len(r.bucketActions) > 0 {
		buckets := resource{DB: database, Buckets: new("")}
		role.Privileges = append(role.Privileges, privilege{Resource: buckets, Actions: r.bucketActions})
	}
	return role
}

// match reports whether a role holds exactly these rights, or exactly the basic ones.
func (r rights) match(role roleInfo, database string) bool {
	return role.equal(r.on(database)) || role.equal(r.basic().on(database))
}

// equal takes privileges in any order. A server lists each resource once.
func (r roleInfo) equal(other roleInfo) bool {
	isMissing := func(p privilege) bool { return !slices.ContainsFunc(r.Privileges, p.equal) }
	return slices.Equal(r.Roles, other.Roles) &&
		len(r.Privileges) == len(other.Privileges) && !slices.ContainsFunc(other.Privileges, isMissing)
}

func (p privilege) equal(other privilege) bool {
	return reflect.DeepEqual(p.Resource, other.Resource) && slices.Equal(sorted(p.Actions), sorted(other.Actions))
}

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }
