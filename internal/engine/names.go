package engine

import (
	"fmt"
	"regexp"
	"strconv"
)

// SlugLength is the length of the part of a name that stands for its account.
const SlugLength = 10

// A database is named u<letter>_<slug>_<n>, and its user has a "d" in front of that. A guest's name
// is its user's, followed by a letter for its purpose and an id.
var ownName = regexp.MustCompile(fmt.Sprintf(`^d?(u[%s]_[0-9a-z]{%d}_\d+)(?:_(%s))?$`, letters(), SlugLength, guestPattern))

func letters() string {
	var all string
	for _, d := range descriptors {
		all += d.Letter
	}
	return all
}

// Names gives the database and user names of an account's nth database on this engine.
func (k Kind) Names(slug string, n int) (database, user string) {
	database = "u" + k.Descriptor().Letter + "_" + slug + "_" + strconv.Itoa(n)
	return database, UserOf(database)
}

// UserOf gives the name of a database's user.
func UserOf(database string) string { return "d" + database }

// ParseName recognises the name of a database, a user or a guest in Cubby's scheme. It gives the
// database's name, and for a guest its purpose and id.
func ParseName(name string) (database, guest string, ok bool) {
	match := ownName.FindStringSubmatch(name)
	if match == nil {
		return "", "", false
	}
	return match[1], match[2], true
}
