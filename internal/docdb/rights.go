package docdb

import (
	"net/netip"
	"regexp"
	"slices"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const (
	// adminDB is where every user and custom role is defined. It holds no data.
	adminDB  = "admin"
	rootName = "root"
)

// identity tells a user from an earlier one of the same name.
type identity struct {
	Name string `json:"name"`
	ID   string `json:"id"`
}

func (i identity) isRoot() bool { return i.Name == rootName }

type user struct {
	identity
	Credentials  mongowire.Credentials `json:"credentials"`
	Roles        []roleName            `json:"roles"`
	Restrictions []restriction         `json:"restrictions"`
}

type roleName struct {
	Role string `bson:"role" json:"role"`
	DB   string `bson:"db" json:"db"`
}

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
			all = append(all, privilege{resource{DB: name.DB}, actions})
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
	return databaseName.MatchString(database) && database != adminDB && database != "local" && database != "config"
}

// restriction is met when each of its lists is absent or holds the address.
type restriction struct {
	ClientSource  []string `bson:"clientSource,omitempty" json:"client_source"`
	ServerAddress []string `bson:"serverAddress,omitempty" json:"server_address"`
}

func (u user) mayConnect(client, server netip.Addr) bool {
	return len(u.Restrictions) == 0 || slices.ContainsFunc(u.Restrictions, func(r restriction) bool {
		return within(r.ClientSource, client) && within(r.ServerAddress, server)
	})
}

func within(ranges []string, address netip.Addr) bool {
	return ranges == nil || slices.ContainsFunc(ranges, func(text string) bool {
		return parseRange(text).Contains(address)
	})
}

// parseRange reads an address or a CIDR range. Anything else gives a prefix that is not valid.
func parseRange(text string) netip.Prefix {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen())
	}
	prefix, _ := netip.ParsePrefix(text)
	return prefix
}
