package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// MaxResultBytes bounds the values of one result.
const MaxResultBytes = 16 << 20

// Column is one of a result's.
type Column struct {
	Name    string
	Numeric bool
}

// Result is rows as text that loses nothing. A nil cell is NULL, and binary is in hexadecimal.
type Result struct {
	Columns []Column
	Rows    [][]*string
	// Documents are the rows whole, on an engine that has documents.
	Documents []json.RawMessage
	// Summary says what a statement without rows did.
	Summary string
	// More is set if rows were left out.
	More  bool
	bytes int
}

// Add takes a row, unless the result is full.
func (r *Result) Add(row []*string, limit int) bool {
	for _, cell := range row {
		if r.bytes += 32; cell != nil {
			r.bytes += len(*cell)
		}
	}
	if r.More = r.More || len(r.Rows) == limit || r.bytes > MaxResultBytes; !r.More {
		r.Rows = append(r.Rows, row)
	}
	return !r.More
}

// Window is the part of a table to read.
type Window struct {
	// SortBy is a column, or empty for the engine's own order.
	SortBy        string
	Descending    bool
	Offset, Limit int
}

// SQL is the end of a SELECT for the window, with one row more to tell whether others follow.
func (w Window) SQL(quote func(string) string) string {
	order := ""
	if w.SortBy != "" {
		order = " ORDER BY " + quote(w.SortBy) + map[bool]string{true: " DESC"}[w.Descending]
	}
	return fmt.Sprintf("%s LIMIT %d OFFSET %d", order, w.Limit+1, w.Offset)
}

// Query is something that a tenant typed.
type Query struct {
	Text string
	// Writes lets it change things, and be several statements. The last gives the result.
	Writes  bool
	MaxRows int
}

// ErrOneStatement refuses several statements in a read-only query, where one could lift that for the next.
var ErrOneStatement = fault.New(fault.Invalid, "A read-only query is one statement. Allow changes to run several.")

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

// HasDocuments reports whether the engine's sessions are Documents.
func (k Kind) HasDocuments() bool { return k == Mongo }

// CheckCollection refuses a name that a collection cannot have.
func CheckCollection(name string) error {
	if _, err := fault.RequiredLine("collection", name, 120); err != nil || strings.Contains(name, "$") || strings.HasPrefix(name, "system.") {
		return fault.Field("collection", "A collection's name is 1 to 120 characters without $, and does not start with “system.”.")
	}
	return nil
}
