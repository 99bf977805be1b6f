package engine_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
)

func rowsPart(rows ...string) engine.Part {
	var hash engine.RowHash
	for _, row := range rows {
		hash.Add([]byte(row))
	}
	return hash.Part("notes")
}

func TestRowsHashAlikeInAnyOrderAndDuplicatesDoNotCancel(t *testing.T) {
	assert.Equal(t, rowsPart("a", "b", "c"), rowsPart("c", "a", "b"))
	assert.NotEqual(t, rowsPart("a", "a", "c").Digest, rowsPart("b", "b", "c").Digest)
	assert.NotEqual(t, engine.Digest("ab", "c"), engine.Digest("a", "bc"))
}

func TestComparingACopyWithItsSource(t *testing.T) {
	type parts = []engine.Part
	rows := rowsPart("a", "b")
	view := engine.Part{Object: engine.Object{Kind: "view", Name: "totals"}, Digest: "1"}
	otherView := engine.Part{Object: view.Object, Digest: "2"}
	derived := func(part engine.Part) engine.Part {
		part.Derived = true
		return part
	}
	sequence := func(low, high int64) engine.Part {
		counter := &engine.Counter{Low: big.NewInt(low), High: big.NewInt(high)}
		return engine.Part{Object: engine.Object{Kind: "sequence", Name: "ids"}, Counter: counter}
	}
	for name, c := range map[string]struct {
		source, copied   parts
		omitted          engine.Object
		method           string
		difference, note string
	}{
		"equal":               {source: parts{rows, view}, copied: parts{view, rows}},
		"a value":             {source: parts{rows}, copied: parts{rowsPart("a", "B")}, difference: "values that differ"},
		"a row":               {source: parts{rows}, copied: parts{rowsPart("a")}, difference: "has 1 rows, and the source 2"},
		"a definition":        {source: parts{view}, copied: parts{otherView}, difference: "differs in the view totals"},
		"a missing object":    {source: parts{view}, difference: "lacks the view totals"},
		"a further object":    {copied: parts{view}, difference: "Only the copy has the view totals"},
		"an omitted object":   {source: parts{rows, view}, copied: parts{rows}, omitted: view.Object, note: "view totals"},
		"omitted rows":        {source: parts{rows}, omitted: rows.Object, difference: "lacks", note: "notes"},
		"derived rows":        {source: parts{derived(rows)}, copied: parts{derived(rowsPart())}, note: "afresh"},
		"a counter that ran":  {source: parts{sequence(5, 9)}, copied: parts{sequence(7, 7)}},
		"a counter set back":  {source: parts{sequence(5, 9)}, copied: parts{sequence(4, 4)}, difference: "sequence ids"},
		"a counter run ahead": {source: parts{sequence(5, 9)}, copied: parts{sequence(10, 10)}, difference: "sequence ids"},
		"another method":      {source: parts{rows, view}, copied: parts{rowsPart("x", "y")}, method: "2", note: "row counts"},
		"and a row less": {
			source: parts{rows}, copied: parts{rowsPart("a")}, method: "2", difference: "has 1 rows", note: "row counts",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var omitted []engine.Omission
			if c.omitted.Name != "" {
				omitted = append(omitted, engine.Omission{Object: c.omitted, Reason: "it is broken"})
			}
			got := engine.Compare(engine.Fingerprint{Parts: c.source}, engine.Fingerprint{Method: c.method, Parts: c.copied}, omitted)
			assert.Equal(t, c.difference == "", got.Equal())
			assert.Equal(t, c.difference == "" && c.note == "", got.Exact())
			assert.Contains(t, strings.Join(got.Differences, " "), c.difference)
			assert.Contains(t, strings.Join(got.Notes, " "), c.note)
		})
	}
}
