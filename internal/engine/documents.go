package engine

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
)

const maxCollectionLength = 120

// Documents is a Session on an engine that has documents. They are in relaxed Extended JSON, with
// an ObjectId as _id spelt as plain text.
type Documents interface {
	Insert(ctx context.Context, collection string, data json.RawMessage) (json.RawMessage, error)
	// Find fails with fault.NotFound, as do Update and Delete.
	Find(ctx context.Context, collection, id string) (json.RawMessage, error)
	List(ctx context.Context, collection string, window Window) (documents []json.RawMessage, more bool, err error)
	// Update sets the fields of data, and leaves the others.
	Update(ctx context.Context, collection, id string, data json.RawMessage) (json.RawMessage, error)
	Delete(ctx context.Context, collection, id string) (json.RawMessage, error)
}

// CheckCollection refuses a name that a collection cannot have.
func CheckCollection(name string) error {
	_, err := fault.RequiredLine("collection", name, maxCollectionLength)
	if err != nil || strings.Contains(name, "$") || strings.HasPrefix(name, "system.") {
		return fault.Field("collection",
			"A collection's name is 1 to %d characters without $, and does not start with “system.”.", maxCollectionLength)
	}
	return nil
}
