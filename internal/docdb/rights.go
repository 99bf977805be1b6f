package docdb

import (
	"regexp"
	"slices"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// adminDB is where every user and custom role is defined. It holds no data.
	adminDB = "admin"
	// rootName is the name of Cubby's own user, and of that user's role.
	rootName = "root"
)

// identity tells a user from an earlier one of the same name, by a random ID.
type identity struct {
	Name string `json:"name"`
	ID   string `json:"id"`
}

func (i identity) isRoot() bool { return i.Name == rootName }

// user and role are stored as JSON, so their JSON names must not change.
type user struct {
	identity
	Credentials  mongowire.Credentials `json:"credentials"`
	Roles        []roleName            `json:"roles"`
	Restrictions []restriction         `json:"restrictions"`
}

// userName is how commands and their replies name a user.
type userName struct {
	User string `bson:"user"`
	DB   string `bson:"db"`
}

func adminUser(name string) userName { return userName{User: name, DB: adminDB} }

type roleName struct {
	Role string `bson:"role" json:"role"`
	DB   string `bson:"db" json:"db"`
}

func adminRole(name string) roleName { return roleName{Role: name, DB: adminDB} }

// role is a custom role. It inherits only built-in ones.
type role struct {
	Name       string      `json:"name"`
	Roles      []roleName  `json:"roles"`
	Privileges []privilege `json:"privileges"`
}

type privilege struct {
	Resource resource `bson:"resource" json:"resource"`
	Actions  []string `bson:"actions" json:"actions"`
}

// resource is always a whole database, so Collection is empty.
type resource struct {
	DB         string `bson:"db" json:"db"`
	Collection string `bson:"collection" json:"collection"`
}

var (
	readActions = []string{
		"changeStream", "collStats", "dbHash", "dbStats", "find", "killCursors", "listCollections", "listIndexes",
	}
	readWriteActions = slices.Concat(readActions, []string{
		"convertToCapped", "createCollection", "createIndex", "dropCollection", "dropIndex", "insert", "remove",
		"renameCollectionSameDB", "update",
	})
	knownActions = slices.Concat(readWriteActions, []string{"collMod", "compact", "dropDatabase"})
	builtInRoles = map[string][]string{"read": readActions, "readWrite": readWriteActions}
)

// privileges is all that a user may do.
type privileges []privilege

func builtInPrivileges(names ...roleName) privileges {
	all := privileges{}
	for _, name := range names {
		if actions, ok := builtInRoles[name.Role]; ok {
			all = append(all, privilege{Resource: resource{DB: name.DB}, Actions: actions})
		}
	}
	return all
}

func (ps privileges) allow(database, action string) bool {
	return slices.ContainsFunc(ps, func(p privilege) bool {
		return p.Resource.DB == database && slices.Contains(p.Actions, action)
	})
}

var databaseName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,63}$`)

// holdsData reports whether a name can be a tenant's database.
func holdsData(database string) bool {
	isSystem := database == adminDB || database == "local" || database == "config"
	return !isSystem && databaseName.MatchString(database)
}
