package docdb

import (
	"cmp"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// FerretDB reports most of what it lacks. This file refuses what it would answer wrongly instead.

// stages is an allow-list, so no stage can name another collection or database.
var stages = []string{"$addFields", "$collStats", "$count", "$group", "$limit", "$match", "$project", "$set", "$skip", "$sort", "$unset"}

func unsupported(feature string) error {
	return mongowire.Errorf(mongowire.NotImplemented, "Cubby's bundled engine does not support %.200s. Real MongoDB does", feature)
}

func checkFeatures(command bson.Raw) error {
	first, err := command.IndexErr(0)
	if err != nil {
		return badValue("the command is empty")
	}
	switch first.Key() {
	case "find":
		return cmp.Or(checkFilter(command.Lookup("filter")), checkComputed("a projection", command.Lookup("projection")),
			refuseOptions(command, "min", "max", "tailable"))
	case "count", "distinct", "findAndModify", "findandmodify":
		return cmp.Or(checkFilter(command.Lookup("query")), checkUpdate(command.Lookup("update")))
	case "update":
		return checkStatements(command.Lookup("updates"))
	case "delete":
		return checkStatements(command.Lookup("deletes"))
	case "aggregate":
		return checkPipeline(command.Lookup("pipeline"))
	case "create":
		return refuseOptions(command, "capped")
	case "explain":
		explained, _ := first.Value().DocumentOK()
		if !slices.Contains([]string{"find", "count", "aggregate"}, mongowire.Message{Body: explained}.Command()) {
			return unsupported("explain of anything but find, count and aggregate")
		}
		return checkFeatures(explained)
	}
	return nil
}

func refuseOptions(command bson.Raw, options ...string) error {
	for _, option := range options {
		if truthy(command.Lookup(option)) {
			return unsupported("the option " + option)
		}
	}
	return nil
}

func checkStatements(statements bson.RawValue) error {
	for _, statement := range mongowire.Fields(statements) {
		if err := cmp.Or(checkFilter(field(statement, "q")), checkUpdate(field(statement, "u"))); err != nil {
			return err
		}
	}
	return nil
}

// checkUpdate refuses the conditions and modifiers that FerretDB would ignore.
func checkUpdate(update bson.RawValue) error {
	for _, condition := range mongowire.Fields(field(update, "$pull")) {
		if condition.Type == bson.TypeEmbeddedDocument || condition.Type == bson.TypeRegex {
			return unsupported("$pull with a condition or a document ($pullAll removes exact values)")
		}
	}
	for _, pushed := range mongowire.Fields(field(update, "$push")) {
		for _, modifier := range []string{"$slice", "$position", "$sort"} {
			if !field(pushed, modifier).IsZero() {
				return unsupported(modifier + " in $push")
			}
		}
	}
	return nil
}

// checkFilter allows $elemMatch only with operators on the elements themselves, such as {$gt: 1}.
func checkFilter(filter bson.RawValue) error {
	for key, value := range mongowire.Fields(filter) {
		// Through an array, FerretDB tests each element alone, and so matches too much or too little.
		for _, operator := range []string{"$ne", "$nin", "$not", "$all"} {
			if strings.Contains(key, ".") && !field(value, operator).IsZero() {
				return unsupported(operator + ` on a dotted path (write {$nor: [{"a.b": 1}]}, or $and for $all)`)
			}
		}
		if key == "$elemMatch" {
			for condition := range mongowire.Fields(value) {
				if !strings.HasPrefix(condition, "$") || slices.Contains([]string{"$and", "$or", "$nor"}, condition) {
					return unsupported("$elemMatch on the fields of objects")
				}
			}
		}
		if err := checkFilter(value); err != nil {
			return err
		}
	}
	return nil
}

func checkPipeline(pipeline bson.RawValue) (err error) {
	for _, stage := range mongowire.Fields(pipeline) {
		for name, specification := range mongowire.Fields(stage) {
			switch {
			case !slices.Contains(stages, name):
				err = unsupported("the stage " + name)
			case name == "$match":
				err = checkFilter(specification)
			case name == "$project" || name == "$addFields" || name == "$set":
				err = checkComputed(name, specification)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// checkComputed refuses the fields that FerretDB would copy as written rather than evaluate.
func checkComputed(place string, specification bson.RawValue) error {
	projects := place != "$addFields" && place != "$set"
	for name, value := range mongowire.Fields(specification) {
		switch {
		case !projects && strings.Contains(name, "."):
			return unsupported("a dotted path in " + place)
		case isOperator(value):
		case holdsExpression(value):
			return unsupported(`a field path such as {x: "$field"} in ` + place)
		case projects && value.Type == bson.TypeEmbeddedDocument:
			return unsupported(`a nested document in ` + place + ` (write {"a.b": 1})`)
		}
	}
	return nil
}

func isOperator(value bson.RawValue) bool {
	document, _ := value.DocumentOK()
	first, err := document.IndexErr(0)
	return err == nil && strings.HasPrefix(first.Key(), "$")
}

func holdsExpression(value bson.RawValue) bool {
	for _, nested := range mongowire.Fields(value) {
		if holdsExpression(nested) {
			return true
		}
	}
	return isOperator(value) || strings.HasPrefix(text(value), "$")
}
