package mongo

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// FindCollation implements engine.Collator.
func (e *Engine) FindCollation(context.Context, string) (string, error) {
	return "", fault.Field("collation", "A MongoDB database has no collation. There, it belongs to a collection or an index.")
}
