package store

import (
	"strconv"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Period bounds a list in time. A zero Start or End sets no bound on that side.
type Period struct{ Start, End time.Time }

// where builds a clause from the filters that are set. Leaving the others out, rather than
// writing "$1 IS NULL OR", lets PostgreSQL pick the index that fits.
type where struct {
	conditions []string
	args       []any
}

// arg adds an argument, and gives its placeholder.
func (w *where) arg(value any) string {
	w.args = append(w.args, value)
	return "$" + strconv.Itoa(len(w.args))
}

func (w *where) holds(condition string) { w.conditions = append(w.conditions, "("+condition+")") }

func (w *where) id(column string, value id.ID) {
	if !value.IsZero() {
		w.holds(column + " = " + w.arg(value))
	}
}

func (w *where) text(column, value string) {
	if value != "" {
		w.holds(column + " = " + w.arg(value))
	}
}

func (w *where) within(column string, p Period) {
	if !p.Start.IsZero() {
		w.holds(column + " >= " + w.arg(p.Start))
	}
	if !p.End.IsZero() {
		w.holds(column + " <= " + w.arg(p.End))
	}
}

// paged gives the clause with an order and a page. order is written into the SQL, so it must be a constant.
func (w *where) paged(order string, page Page) string {
	clause := ""
	if len(w.conditions) > 0 {
		clause = " WHERE " + strings.Join(w.conditions, " AND ")
	}
	return clause + " ORDER BY " + order + " LIMIT " + strconv.Itoa(page.Limit) + " OFFSET " + strconv.Itoa(page.Offset)
}
