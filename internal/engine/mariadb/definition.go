package mariadb

import (
	"errors"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
)

// The kinds of object in a fingerprint. Routines go by the server's names for their types, in lower case.
const (
	tableKind      = "table"
	foreignKeyKind = "foreign key"
	sequenceKind   = "sequence"
	viewKind       = "view"
	triggerKind    = "trigger"
	eventKind      = "event"
)

// definition is an object that a copy can do without, if it cannot be made again.
type definition struct {
	engine.Part
	// statement makes the object in any database. It is in the character set that madeUnder names.
	// It is empty for a foreign key that its table's statement makes.
	statement string
	madeUnder environment
	// broken, if set, is why the statement would fail.
	broken string
	// reads lists the tables and views that a view reads.
	reads []string
}

// environment holds the settings that an object remembers from the session that made it.
type environment struct {
	// sqlMode is nil for an object that remembers none, and the others are empty.
	sqlMode                                         *string
	charset, collation, databaseCollation, timeZone string
}

func (e environment) mode() string {
	if e.sqlMode == nil {
		return ""
	}
	return *e.sqlMode
}

// digest hashes a definition's pieces along with its environment.
func (e environment) digest(pieces ...string) string {
	return engine.Digest(append(pieces, e.mode(), e.charset, e.collation, e.databaseCollation, e.timeZone)...)
}

func object(kind, name string) engine.Object {
	return engine.Object{Kind: kind, Name: strings.ToValidUTF8(name, "?")}
}

// orReplace lets a CREATE statement run where its object exists. If it fails there, the object stays.
func orReplace(statement string) string {
	return "CREATE OR REPLACE " + strings.TrimLeft(strings.TrimPrefix(statement, "CREATE"), " ")
}

var (
	// definitionStates are the classes of SQLSTATE for a statement that is wrong, or names what is missing.
	definitionStates = []string{"0A", "21", "22", "23", "2F", "42"}
	// loginTroubles have such a state, but are about the login, its limits or its database.
	loginTroubles = []uint16{1044, unknownDatabase, 1142, 1143, 1203, userLimitReached, 1227, 1370}
	// definitionTroubles are the like among the errors that have no state of their own.
	definitionTroubles = []uint16{
		1111, 1191, 1210, 1267, 1270, 1271, 1273, 1291, 1298, // Functions, indexes, collations and time zones.
		1349, 1350, 1351, 1353, 1356, 1368, 1446, 1449, 1462, // Views, and their definers.
		1362, 1363, 1457, 1542, 1543, // Triggers, routines and events.
		1215, 1506, 1821, 1822, 1825, 1830, 1901, // Foreign keys.
		1735, 1747, 4078, 4079, 4124, 4161, // Partitions, types and history.
	}
)

// ownTrouble gives the server's message, if err is about an object's definition and not about the server or the session.
func ownTrouble(err error) (reason string, ok bool) {
	refused, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok || slices.Contains(loginTroubles, refused.Number) {
		return "", false
	}
	if !slices.Contains(definitionStates, string(refused.SQLState[:2])) && !slices.Contains(definitionTroubles, refused.Number) {
		return "", false
	}
	return strings.ToValidUTF8(refused.Message, "?"), true
}

// quote spells text as the environment's sql_mode reads it.
func (e environment) quote(text string) string {
	if strings.Contains(e.mode(), "NO_BACKSLASH_ESCAPES") {
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return quote(text)
}
