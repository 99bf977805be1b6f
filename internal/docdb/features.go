package docdb

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// FerretDB reports most of what it lacks. This file refuses what it would answer wrongly instead.

// stages are all that a pipeline may use. None of them can name another collection or database.
var stages = []string{
	"$addFields", "$collStats", "$count", "$group", "$limit", "$match",
	"$project", "$set", "$skip", "$sort", "$unset",
}

func unsupported(feature string) error {
	return mongowire.Errorf(mongowire.NotImplemented,
		"Cubby's bundled engine does not support %.200s. Real MongoDB does", feature)
}

func checkFeatures(command bson.Raw) error {
	first, err := command.IndexErr(0)
	if err != nil {
		return badValue("the command is empty")
	}
	switch first.Key() {
	case "find":
		return checkFind(command)
	case "count", "distinct", "findAndModify", "findandmodify":
		return checkStatement(command.Lookup("query"), command.Lookup("update"))
	case "update":
		return checkStatements(command.Lookup("updates"))
	case "delete":
		return checkStatements(command.Lookup("deletes"))
	case "aggregate":
		return checkPipeline(command.Lookup("pipeline"))
	case "create":
		return refuseOptions(command, "capped")
	case "explain":
		return checkExplained(first.Value())
	}
	return nil
}

func checkFind(command bson.Raw) error {
	if err := checkFilter(command.Lookup("filter")); err != nil {
		return err
	}
	if err := checkComputed("a projection", command.Lookup("projection")); err != nil {
		return err
	}
	return refuseOptions(command, "min", "max", "tailable")
}

func checkExplained(value bson.RawValue) error {
	command, _ := value.DocumentOK()
	name := mongowire.Message{Body: command}.Command()
	if name != "find" && name != "count" && name != "aggregate" {
		return unsupported("explain of anything but find, count and aggregate")
	}
	return checkFeatures(command)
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
		if err := checkStatement(field(statement, "q"), field(statement, "u")); err != nil {
			return err
		}
	}
	return nil
}

// checkStatement checks a filter, and the update that goes with it if there is one.
func checkStatement(filter, update bson.RawValue) error {
	if err := checkFilter(filter); err != nil {
		return err
	}
	return checkUpdate(update)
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

// checkFilter checks a filter's conditions at every depth.
func checkFilter(filter bson.RawValue) error {
	for key, value := range mongowire.Fields(filter) {
		if strings.Contains(key, ".") {
			if err := checkDottedPath(value); err != nil {
				return err
			}
		}
		if key == "$elemMatch" {
			if err := checkElemMatch(value); err != nil {
				return err
			}
		}
		if err := checkFilter(value); err != nil {
			return err
		}
	}
	return nil
}

// checkDottedPath refuses the operators that must see a whole array. Where a path leads through
// one, FerretDB tests each element alone, and so matches too much or too little.
func checkDottedPath(condition bson.RawValue) error {
	for _, operator := range []string{"$ne", "$nin", "$not", "$all"} {
		if !field(condition, operator).IsZero() {
			return unsupported(operator + ` on a dotted path (write {$nor: [{"a.b": 1}]}, or $and for $all)`)
		}
	}
	return nil
}

// checkElemMatch allows only operators on the elements themselves, such as {$gt: 1}.
func checkElemMatch(conditions bson.RawValue) error {
	for key := range mongowire.Fields(conditions) {
		if !strings.HasPrefix(key, "$") || key == "$and" || key == "$or" || key == "$nor" {
			return unsupported("$elemMatch on the fields of objects")
		}
	}
	return nil
}

func checkPipeline(pipeline bson.RawValue) error {
	for _, stage := range mongowire.Fields(pipeline) {
		for name, specification := range mongowire.Fields(stage) {
			if err := checkStage(name, specification); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkStage(name string, specification bson.RawValue) error {
	if !slices.Contains(stages, name) {
		return unsupported("the stage " + name)
	}
	switch name {
	case "$match":
		return checkFilter(specification)
	case "$project", "$addFields", "$set":
		return checkComputed(name, specification)
	}
	return nil
}

// checkComputed refuses the fields that FerretDB would copy as written rather than evaluate.
// The place is a stage's name, or "a projection".
func checkComputed(place string, specification bson.RawValue) error {
	addsFields := place == "$addFields" || place == "$set"
	for name, value := range mongowire.Fields(specification) {
		if addsFields && strings.Contains(name, ".") {
			return unsupported("a dotted path in " + place)
		}
		if isOperator(value) {
			continue
		}
		if holdsExpression(value) {
			return unsupported(`a field path such as {x: "$field"} in ` + place)
		}
		if !addsFields && value.Type == bson.TypeEmbeddedDocument {
			return unsupported(`a nested document in ` + place + ` (write {"a.b": 1})`)
		}
	}
	return nil
}

// isOperator reports whether a value is a document such as {$sum: 1}.
func isOperator(value bson.RawValue) bool {
	document, _ := value.DocumentOK()
	first, err := document.IndexErr(0)
	return err == nil && strings.HasPrefix(first.Key(), "$")
}

// holdsExpression reports whether a value has an operator or a field path at any depth.
func holdsExpression(value bson.RawValue) bool {
	for _, nested := range mongowire.Fields(value) {
		if holdsExpression(nested) {
			return true
		}
	}
	return isOperator(value) || strings.HasPrefix(text(value), "$")
}
