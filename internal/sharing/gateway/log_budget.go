package gateway

import "github.com/cubbydb/cubby/internal/store"

// An owner's log budget runs out in two steps. At the budget, rows stop being captured. A quarter
// above it, which is room for statements alone, the owner's grants are refused.

// capturesRows reports whether a grant's rows go into the log, when its owner's log holds logBytes.
func (g *Gateway) capturesRows(of store.Grant, logBytes int64) bool {
	return of.CaptureRows && logBytes < g.options.LogBudget
}

// logIsFull reports whether an owner whose log holds logBytes has no room even for statements.
func (g *Gateway) logIsFull(logBytes int64) bool {
	return logBytes >= g.options.LogBudget+g.options.LogBudget/4
}
