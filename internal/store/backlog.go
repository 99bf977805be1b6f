package store

import (
	"context"
)

// Backlog is the work that is not yet done, and the trouble that is not yet mended.
type Backlog struct {
	// Changes counts the databases whose server has not caught up with the store.
	Changes int
	// Operations counts those that are queued or running.
	Operations int
	// Findings counts those that still stand.
	Findings int
}

// Backlog counts the whole installation's.
func (q Queries) Backlog(ctx context.Context) (Backlog, error) {
	return one[Backlog](ctx, q, "Backlog", `
		SELECT
			(SELECT count(*) FROM databases d WHERE `+pending+`),
			(SELECT count(*) FROM operations WHERE `+operationIsUnfinished+`),
			(SELECT count(*) FROM findings f WHERE `+findingStands+`)`)
}
