package engine

import (
	"fmt"
	"slices"
)

// Comparison is how a copy stands to its source, in sentences for their owner.
type Comparison struct {
	// Differences disprove the copy.
	Differences []string
	// Notes tell of objects that cannot be rebuilt from the rows, which a copy may lack.
	Notes []string
}

// Equal reports whether the copy is proved.
func (c Comparison) Equal() bool { return len(c.Differences) == 0 }

// Exact reports whether the copy is proved, and lacks nothing either.
func (c Comparison) Exact() bool { return c.Equal() && len(c.Notes) == 0 }

// Compare holds a copy against its source. An omission excuses its object, but never a table's rows.
func Compare(source, duplicate Fingerprint, omitted []Omission) Comparison {
	var c Comparison
	excused := map[Object]bool{}
	for _, omission := range omitted {
		if !excused[omission.Object] {
			c.Notes = append(c.Notes, fmt.Sprintf("The %s could not be rebuilt: %.500s", omission.Object, omission.Reason))
		}
		excused[omission.Object] = omission.Object.Kind != RowsOf
	}
	if source.Method != duplicate.Method {
		source, duplicate = source.rowCounts(), duplicate.rowCounts()
		c.Notes = append(c.Notes, "The server or Cubby has another version than the source had, so only row counts were compared.")
	}

	unmatched := map[Object]Part{}
	for _, part := range duplicate.Parts {
		unmatched[part.Object] = part
	}
	for _, original := range source.Parts {
		copied, found := unmatched[original.Object]
		delete(unmatched, original.Object)
		if !excused[original.Object] {
			c.compare(original, copied, found)
		}
	}
	for object, part := range unmatched {
		if !excused[object] && !part.Derived {
			c.Differences = append(c.Differences, fmt.Sprintf("Only the copy has the %s.", object))
		}
	}
	slices.Sort(c.Differences)
	return c
}

func (c *Comparison) compare(original, copied Part, found bool) {
	same := found && original.Rows == copied.Rows && original.Digest == copied.Digest && original.Counter.contains(copied.Counter)
	if same {
		return
	}
	if original.Derived {
		const format = "The %s differ in the copy, because the server computes them afresh or lets them expire."
		c.Notes = append(c.Notes, fmt.Sprintf(format, original.Object))
		return
	}
	c.Differences = append(c.Differences, difference(original, copied, found))
}

func difference(original, copied Part, found bool) string {
	switch {
	case !found:
		return fmt.Sprintf("The copy lacks the %s.", original.Object)
	case original.Rows != copied.Rows:
		return fmt.Sprintf("The copy of %s has %d rows, and the source %d.", original.Name, copied.Rows, original.Rows)
	case original.Kind == RowsOf:
		return fmt.Sprintf("The copy of %s has values that differ from the source's.", original.Name)
	}
	return fmt.Sprintf("The copy differs in the %s.", original.Object)
}

// rowCounts keeps what every method agrees on.
func (f Fingerprint) rowCounts() Fingerprint {
	var counts Fingerprint
	for _, part := range f.Parts {
		if part.Kind == RowsOf {
			counts.Parts = append(counts.Parts, Part{Object: part.Object, Rows: part.Rows, Derived: part.Derived})
		}
	}
	return counts
}
