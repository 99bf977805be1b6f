package docdb

import (
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// checkFieldNames refuses a write that would give a document a field of its own with a backslash or a
// quote in its name. FerretDB stores such a name unescaped, and then cannot read the collection at all.
func checkFieldNames(request mongowire.Message) error {
	command := request.Body
	switch request.Command() {
	case "insert":
		for _, document := range mongowire.Fields(command.Lookup("documents")) {
			if err := checkPaths(document); err != nil {
				return err
			}
		}
	case "update":
		for _, statement := range mongowire.Fields(command.Lookup("updates")) {
			if err := checkChange(field(statement, "q"), field(statement, "u"), field(statement, "upsert")); err != nil {
				return err
			}
		}
	case "findAndModify", "findandmodify":
		return checkChange(command.Lookup("query"), command.Lookup("update"), command.Lookup("upsert"))
	}
	return nil
}

// checkChange checks a replacement or an update's operators, and the filter that an upsert takes its fields from.
func checkChange(filter, update, upsert bson.RawValue) error {
	for operator, fields := range mongowire.Fields(update) {
		if !strings.HasPrefix(operator, "$") || operator == "$unset" {
			continue
		}
		if err := checkPaths(fields); err != nil {
			return err
		}
	}
	for _, newName := range mongowire.Fields(field(update, "$rename")) {
		if err := checkPath(text(newName)); err != nil {
			return err
		}
	}
	if err := checkPaths(update); err != nil || !truthy(upsert) {
		return err
	}
	return checkPaths(filter)
}

func checkPaths(document bson.RawValue) error {
	for path := range mongowire.Fields(document) {
		if err := checkPath(path); err != nil {
			return err
		}
	}
	return nil
}

// checkPath looks only at the first name in a path. Those of nested fields are stored rightly.
func checkPath(path string) error {
	if name, _, _ := strings.Cut(path, "."); strings.ContainsAny(name, `\"`) {
		return unsupported(`a backslash or a double quote in the name of a top-level field (` + name + `)`)
	}
	return nil
}
