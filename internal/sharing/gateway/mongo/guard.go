package mongo

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// needs gives the strictest rule that allows each command. No other command is forwarded.
var needs = map[string]gateway.Rule{
	"find": gateway.ReadOnly, "aggregate": gateway.ReadOnly, "count": gateway.ReadOnly, "distinct": gateway.ReadOnly,
	"getMore": gateway.ReadOnly, "explain": gateway.ReadOnly, "listCollections": gateway.ReadOnly, "listIndexes": gateway.ReadOnly,
	"collStats": gateway.ReadOnly, "dbStats": gateway.ReadOnly, "dbstats": gateway.ReadOnly,
	"commitTransaction": gateway.ReadOnly, "abortTransaction": gateway.ReadOnly,

	"insert": gateway.DataOnly, "update": gateway.DataOnly, "delete": gateway.DataOnly,
	"findAndModify": gateway.DataOnly, "findandmodify": gateway.DataOnly,

	"create": gateway.Anything, "drop": gateway.Anything, "createIndexes": gateway.Anything, "dropIndexes": gateway.Anything,
	"collMod": gateway.Anything, "renameCollection": gateway.Anything, "dropDatabase": gateway.Anything,
}

// housekeeping is what drivers send by themselves. It touches no data, and is neither counted nor logged.
var housekeeping = []string{"ping", "buildInfo", "buildinfo", "endSessions", "killCursors"}

var (
	writingStages = []string{"$out", "$merge"}
	readingStages = []string{"$lookup", "$graphLookup", "$unionWith"}
)

// check fails unless the rule allows the command, and it stays within the granted database.
func check(request mongowire.Message, rule gateway.Rule, database string) error {
	name := request.Command()
	elsewhere := gateway.Refusef("This grant is for the database %s alone.", database)
	if least, known := needs[name]; !known || rule < least {
		return rule.Refuse("the command " + name)
	}
	switch name {
	case "commitTransaction", "abortTransaction":
		return nil
	case "renameCollection":
		for _, key := range []string{name, "to"} {
			if namespace, _ := request.Body.Lookup(key).StringValueOK(); !strings.HasPrefix(namespace, database+".") {
				return elsewhere
			}
		}
		return nil
	case "explain":
		explained, _ := request.Body.Lookup(name).DocumentOK()
		if other, named := explained.Lookup("$db").StringValueOK(); named && other != database {
			return elsewhere
		}
		return check(mongowire.Message{Database: request.Database, Body: explained}, rule, database)
	}
	if request.Database != database {
		return elsewhere
	}
	return checkStages(request.Body.Lookup("pipeline"), rule, database, elsewhere)
}

// checkStages looks at every depth, since stages hold pipelines of their own.
func checkStages(value bson.RawValue, rule gateway.Rule, database string, elsewhere error) error {
	for key, nested := range mongowire.Fields(value) {
		writes := slices.Contains(writingStages, key)
		if writes && rule == gateway.ReadOnly {
			return rule.Refuse("the stage " + key)
		}
		if writes || slices.Contains(readingStages, key) {
			stage, _ := nested.DocumentOK()
			for _, path := range [][]string{{"db"}, {"into", "db"}, {"from", "db"}, {"coll", "db"}} {
				named := stage.Lookup(path...)
				if name, _ := named.StringValueOK(); !named.IsZero() && name != database {
					return elsewhere
				}
			}
		}
		if err := checkStages(nested, rule, database, elsewhere); err != nil {
			return err
		}
	}
	return nil
}
