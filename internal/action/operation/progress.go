package operation

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const saveProgressEvery = 500 * time.Millisecond

// Progress counts the bytes written to it, and records them now and then.
type Progress struct {
	ctx       context.Context
	store     *store.Store
	operation id.ID
	bytes     int64
	saved     time.Time
}

// NewProgress starts counting for an operation. Call Save when done.
func NewProgress(ctx context.Context, st *store.Store, op store.Operation) *Progress {
	return &Progress{ctx: ctx, store: st, operation: op.ID}
}

func (p *Progress) Write(b []byte) (int, error) {
	p.bytes += int64(len(b))
	if time.Since(p.saved) > saveProgressEvery {
		p.Save()
	}
	return len(b), nil
}

// Save records the count. The work does not depend on it.
func (p *Progress) Save() {
	p.saved = time.Now()
	_ = p.store.SetOperationProgress(p.ctx, p.operation, p.bytes)
}
