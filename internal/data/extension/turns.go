package extension

import (
	"sync"

	"github.com/cubbydb/cubby/internal/base/id"
)

// A turn is an account's one add that is under way, or waiting for a slot.
type turn struct {
	databaseID id.ID
	name       string
	// over is closed when the add has ended, however it went.
	over chan struct{}
}

// turns keep one account from filling every slot.
type turns struct{ byAccount sync.Map }

// take gives the account's current turn, and reports whether that is a new one, which the caller must end.
func (t *turns) take(accountID, databaseID id.ID, name string) (turn, bool) {
	current, taken := t.byAccount.LoadOrStore(accountID, turn{databaseID: databaseID, name: name, over: make(chan struct{})})
	return current.(turn), !taken
}

func (t *turns) end(accountID id.ID, ended turn) {
	t.byAccount.Delete(accountID)
	close(ended.over)
}
