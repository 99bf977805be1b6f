package engine

import (
	"encoding/json"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// MaxResultBytes bounds the values of one result.
const MaxResultBytes = 16 << 20

// cellOverheadBytes is about what a cell takes in memory, so that empty ones count too.
const cellOverheadBytes = 32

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

// Add takes a row and reports true, unless the result is full.
func (r *Result) Add(row []*string, limit int) bool {
	for _, cell := range row {
		r.bytes += cellOverheadBytes
		if cell != nil {
			r.bytes += len(*cell)
		}
	}
	if r.More || len(r.Rows) == limit || r.bytes > MaxResultBytes {
		r.More = true
		return false
	}
	r.Rows = append(r.Rows, row)
	return true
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
		order = " ORDER BY " + quote(w.SortBy)
		if w.Descending {
			order += " DESC"
		}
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
