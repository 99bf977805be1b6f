package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// maxNotes bounds an operation's notes.
const maxNotes = 200

// BeginOperation counts an attempt at an operation that has not finished, and fences off the earlier ones.
func (q Queries) BeginOperation(ctx context.Context, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", `
		UPDATE operations SET status = $2, attempts = attempts + 1, fence = fence + 1, not_before = NULL
		WHERE id = $1 AND `+operationIsUnfinished+` RETURNING `+operationColumns, operation, OperationRunning)
}

// SetOperationProgress records how many bytes an operation has got through.
func (q Queries) SetOperationProgress(ctx context.Context, operation id.ID, bytesDone int64) error {
	return q.exec(ctx, `UPDATE operations SET bytes_done = $2 WHERE id = $1`, operation, bytesDone)
}

// SetOperationParams replaces an operation's parameters.
func (q Queries) SetOperationParams(ctx context.Context, operation id.ID, params json.RawMessage) error {
	return q.exec(ctx, `UPDATE operations SET params = $2 WHERE id = $1`, operation, params)
}

// SetOperationStage records how far an operation has come, for any later attempt.
func (q Queries) SetOperationStage(ctx context.Context, operation id.ID, stage string) error {
	return q.exec(ctx, `UPDATE operations SET stage = $2 WHERE id = $1`, operation, stage)
}

// SetOperationReceipt is SetOperationStage for a load that is about to commit. It gives the reason
// of a request to stop, if there is one.
func (q Queries) SetOperationReceipt(ctx context.Context, operation id.ID, stage, receipt string) (string, error) {
	return value[string](ctx, q, `
		UPDATE operations SET stage = $2, receipt = $3 WHERE id = $1 RETURNING stop_reason`, operation, stage, receipt)
}

// SetOperationLogin records the temporary login that an attempt is about to make.
func (q Queries) SetOperationLogin(ctx context.Context, operation id.ID, login string) error {
	return q.exec(ctx, `UPDATE operations SET login = $2 WHERE id = $1`, operation, login)
}

// SetOperationTrial records the trial database that an attempt is making.
func (t *Tx) SetOperationTrial(ctx context.Context, operation, trial id.ID) error {
	return t.exec(ctx, `UPDATE operations SET trial_id = $2 WHERE id = $1`, operation, trial)
}

// AddOperationNotes adds the notes that an operation does not have yet.
func (q Queries) AddOperationNotes(ctx context.Context, operation id.ID, notes []string) error {
	return q.exec(ctx, `
		UPDATE operations SET notes = (notes || ARRAY(SELECT n FROM unnest($2::text[]) n WHERE n <> ALL (notes)))[:$3]
		WHERE id = $1`, operation, notes, maxNotes)
}

// MakeOperationUnstoppable refuses later requests to stop. It gives the reason of one that came first, if any did.
func (t *Tx) MakeOperationUnstoppable(ctx context.Context, operation id.ID, stage string) (stopReason string, err error) {
	return value[string](ctx, t.Queries, `
		UPDATE operations SET stage = $2, stoppable = false WHERE id = $1 RETURNING stop_reason`, operation, stage)
}

// FailOperation records why an operation has to be undone, unless it has reached a stage that cannot be.
func (q Queries) FailOperation(ctx context.Context, operation id.ID, failure, unlessStage string) (Operation, error) {
	return one[Operation](ctx, q, "Operation", setFailure+` AND stage <> $3 RETURNING `+operationColumns,
		operation, failure, unlessStage)
}

const setFailure = `
	UPDATE operations SET error = $2, stop_reason = '', stoppable = false, waiting_for = '', waits = 0 WHERE id = $1`

// SetOperationFailure changes the error that an operation will end with. An empty one takes its failure back.
func (q Queries) SetOperationFailure(ctx context.Context, operation id.ID, failure string) error {
	return q.exec(ctx, setFailure, operation, failure)
}

// PostponeOperation queues an operation again, and does not count the attempt. One that has
// been asked to stop meanwhile does not rest.
func (q Queries) PostponeOperation(ctx context.Context, operation id.ID, reason string, waits int, rest time.Duration) error {
	return q.exec(ctx, `
		UPDATE operations SET status = $2, attempts = attempts - 1, waiting_for = $3, waits = $4,
			not_before = CASE stop_reason WHEN '' THEN now() + $5 END
		WHERE id = $1 AND status = $6`, operation, OperationQueued, reason, waits, rest, OperationRunning)
}

// FinishOperation ends an operation, which has failed if it has an error.
func (q Queries) FinishOperation(ctx context.Context, operation id.ID) error {
	return q.exec(ctx, `
		UPDATE operations SET status = CASE error WHEN '' THEN $2 ELSE $3 END, finished_at = now(), waiting_for = ''
		WHERE id = $1`, operation, OperationDone, OperationFailed)
}
