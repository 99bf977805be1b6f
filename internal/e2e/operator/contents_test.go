package operator_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// contents is what a database or a backup must hold, by the text of its records. All the records of
// one import have the same text, so a count shows an import that is in twice or in part.
type contents map[string]batch

// batch is the records of one import, or of one write by an app.
type batch struct {
	records int
	// inDoubt lets all of them be absent, but not only some.
	inDoubt bool
}

func (c contents) plus(more contents) contents {
	sum := maps.Clone(c)
	maps.Copy(sum, more)
	return sum
}

// inDoubt is for what was added while a copy was being made, and so may have come too late for it.
func (c contents) inDoubt() contents {
	doubted := contents{}
	for text, b := range c {
		doubted[text] = batch{records: b.records, inDoubt: true}
	}
	return doubted
}

// split parts the batches that were found in a database from the rest.
func (c contents) split(found map[string]int) (in, rest contents) {
	in, rest = contents{}, contents{}
	for text, b := range c {
		if found[text] > 0 {
			in[text] = b
		} else {
			rest[text] = b
		}
	}
	return in, rest
}

// confirm ends the test unless what was found is as it must be. A batch that has been seen is no longer in doubt.
func (c contents) confirm(t *testing.T, found map[string]int, what string) {
	t.Helper()
	var wrong []string
	for text, records := range found {
		if want := c[text].records; records != want {
			wrong = append(wrong, fmt.Sprintf("%q has %d records, not %d", text, records, want))
		}
	}
	for text, b := range c {
		if found[text] > 0 {
			c[text] = batch{records: b.records}
		} else if !b.inDoubt {
			wrong = append(wrong, fmt.Sprintf("%q is lost", text))
		}
	}
	slices.Sort(wrong)
	require.Empty(t, wrong, what)
}

// countRecords reads a database as soon as that is possible, and counts its records by their text.
func countRecords(t *testing.T, db cubbytest.Database) map[string]int {
	t.Helper()
	var texts []string
	persist(t, "read "+db.DBName, func() error {
		conn, err := cubbytest.Dial(db.URL)
		if err != nil {
			return err
		}
		defer conn.Close()
		texts, err = conn.Bodies()
		return err
	})
	found := map[string]int{}
	for _, text := range texts {
		found[text]++
	}
	return found
}
