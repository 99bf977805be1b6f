package mongo

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// strictestRules gives the strictest rule that allows each command. Housekeeping aside, no other is forwarded.
var strictestRules = map[string]gateway.Rule{
	"find":              gateway.ReadOnly,
	"aggregate":         gateway.ReadOnly,
	"count":             gateway.ReadOnly,
	"distinct":          gateway.ReadOnly,
	"getMore":           gateway.ReadOnly,
	"explain":           gateway.ReadOnly,
	"listCollections":   gateway.ReadOnly,
	"listIndexes":       gateway.ReadOnly,
	"collStats":         gateway.ReadOnly,
	"dbStats":           gateway.ReadOnly,
	"dbstats":           gateway.ReadOnly,
	"commitTransaction": gateway.ReadOnly,
	"abortTransaction":  gateway.ReadOnly,

	"insert":        gateway.DataOnly,
	"update":        gateway.DataOnly,
	"delete":        gateway.DataOnly,
	"findAndModify": gateway.DataOnly,
	"findandmodify": gateway.DataOnly,

	"create":           gateway.Anything,
	"drop":             gateway.Anything,
	"createIndexes":    gateway.Anything,
	"dropIndexes":      gateway.Anything,
	"collMod":          gateway.Anything,
	"renameCollection": gateway.Anything,
	"dropDatabase":     gateway.Anything,
}

var (
	// writingStages and joiningStages are the stages of a pipeline that name another collection.
	writingStages = []string{"$out", "$merge"}
	joiningStages = []string{"$lookup", "$graphLookup", "$unionWith"}
	// databasePaths are the places where one of those stages can name that collection's database.
	databasePaths = [][]string{{"db"}, {"into", "db"}, {"from", "db"}, {"coll", "db"}}
)

// check fails unless the rule allows the command, and it stays within the granted database.
func check(request mongowire.Message, rule gateway.Rule, database string) error {
	name := request.Command()
	if strictest, known := strictestRules[name]; !known || rule < strictest {
		return rule.Refuse("the command " + name)
	}
	// Transactions end, and collections are renamed, in the admin database.
	switch name {
	case "commitTransaction", "abortTransaction":
		return nil
	case "renameCollection":
		return checkRename(request.Body, database)
	case "explain":
		return checkExplain(request, rule, database)
	}
	if request.Database != database {
		return refuseOtherDatabase(database)
	}
	return checkStages(request.Body.Lookup("pipeline"), rule, database)
}

func refuseOtherDatabase(granted string) error {
	return gateway.Refusef("This grant is for the database %s alone.", granted)
}

func checkRename(command bson.Raw, database string) error {
	for _, key := range []string{"renameCollection", "to"} {
		namespace, _ := command.Lookup(key).StringValueOK()
		if !strings.HasPrefix(namespace, database+".") {
			return refuseOtherDatabase(database)
		}
	}
	return nil
}

// checkExplain judges the command inside an explain as if it were to run.
func checkExplain(request mongowire.Message, rule gateway.Rule, database string) error {
	explained, _ := request.Body.Lookup("explain").DocumentOK()
	if other, named := explained.Lookup("$db").StringValueOK(); named && other != database {
		return refuseOtherDatabase(database)
	}
	return check(mongowire.Message{Database: request.Database, Body: explained}, rule, database)
}

// checkStages looks at every depth, since stages hold pipelines of their own.
func checkStages(value bson.RawValue, rule gateway.Rule, database string) error {
	for key, nested := range mongowire.Fields(value) {
		writes := slices.Contains(writingStages, key)
		if writes && rule == gateway.ReadOnly {
			return rule.Refuse("the stage " + key)
		}
		namesCollection := writes || slices.Contains(joiningStages, key)
		if namesCollection && leavesDatabase(nested, database) {
			return refuseOtherDatabase(database)
		}
		if err := checkStages(nested, rule, database); err != nil {
			return err
		}
	}
	return nil
}

// leavesDatabase reports whether a stage names a database other than the granted one.
func leavesDatabase(stage bson.RawValue, database string) bool {
	arguments, _ := stage.DocumentOK()
	for _, path := range databasePaths {
		named := arguments.Lookup(path...)
		if named.IsZero() {
			continue
		}
		if name, _ := named.StringValueOK(); name != database {
			return true
		}
	}
	return false
}
