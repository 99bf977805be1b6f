package operation

import (
	"context"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/store"
)

// maxNotesAtOnce keeps a database with thousands of broken objects from burying all else.
const maxNotesAtOnce = 50

// Note tells an operation's owner what was skipped or changed on the way. No note is added twice.
func Note(ctx context.Context, q store.Queries, op store.Operation, notes ...string) error {
	if len(notes) == 0 {
		return nil
	}
	return q.AddOperationNotes(ctx, op.ID, Storable(notes))
}

// Storable bounds notes, and says so if that leaves some out.
func Storable(notes []string) []string {
	var kept []string
	for _, note := range notes[:min(len(notes), maxNotesAtOnce)] {
		kept = append(kept, storable(note))
	}
	if left := len(notes) - len(kept); left > 0 {
		kept = append(kept, fmt.Sprintf("There are %d more notes like these.", left))
	}
	return kept
}

// storable mends text that may quote a dump, whose bytes the store might refuse.
func storable(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "?")
}
