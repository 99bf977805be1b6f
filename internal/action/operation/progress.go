package operation

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Progress counts the bytes written to it, and records them now and then.
type Progress struct {
	ctx       context.Context
	store     *store.Store
	operation id.ID
	bytes     int64
	saved     time.Time
}

// Progress starts counting for an operation. Call Save when done.
func (r *Runner) Progress(ctx context.Context, op store.Operation) *Progress {
	return &Progress{ctx: ctx, store: r.store, operation: op.ID}
}

func (p *Progress) Write(b []byte) (int, error) {
	if p.bytes += int64(len(b)); time.Since(p.saved) > 500*time.Millisecond {
		p.Save()
	}
	return len(b), nil
}

// Save records the count. The work does not depend on it.
func (p *Progress) Save() {
	p.saved = time.Now()
	_ = p.store.SetOperationProgress(p.ctx, p.operation, p.bytes)
}
