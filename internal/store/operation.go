package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

// OperationStatus is how far long work has come.
type OperationStatus string

// The statuses.
const (
	OperationQueued  OperationStatus = "queued"
	OperationRunning OperationStatus = "running"
	OperationDone    OperationStatus = "done"
	OperationFailed  OperationStatus = "failed"
)

// Operation is long work on a database.
type Operation struct {
	ID         id.ID
	AccountID  id.ID
	DatabaseID id.ID
	// Kind picks the handler that does the work. Only that handler reads Params and Stage.
	Kind   string
	Params json.RawMessage
	Status OperationStatus
	// Stage is how far the work had come, for an attempt that follows a crash.
	Stage     string
	Attempts  int
	BytesDone int64
	// Error is set before the operation has finished, while failed work is being undone.
	Error      string
	CreatedAt  time.Time
	FinishedAt *time.Time
}

const operationColumns = `id, account_id, database_id, kind, params, status, stage, attempts,
	bytes_done, error, created_at, finished_at`

const selectOperations = `SELECT ` + operationColumns + ` FROM operations `

// operationIsUnfinished is the condition that an operation is queued or running.
const operationIsUnfinished = `finished_at IS NULL`

// InsertOperation queues an operation. Backups aside, a database has at most one unfinished operation of each kind.
func (t *Tx) InsertOperation(ctx context.Context, o Operation) error {
	err := t.change(ctx, "Operation", `
		INSERT INTO operations (id, account_id, database_id, kind, params) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT DO NOTHING`, o.ID, o.AccountID, o.DatabaseID, o.Kind, o.Params)
	if fault.Is(err, fault.NotFound) {
		return fault.New(fault.Conflict, "An earlier %s of this database has not finished. Wait for it.", o.Kind)
	}
	return err
}

// Operation finds one of an account's operations.
func (q Queries) Operation(ctx context.Context, account, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", selectOperations+`WHERE account_id = $1 AND id = $2`, account, operation)
}

// Operations lists a database's operations, newest first.
func (q Queries) Operations(ctx context.Context, database id.ID, page Page) ([]Operation, error) {
	return many[Operation](ctx, q, selectOperations+`
		WHERE database_id = $1 ORDER BY id DESC LIMIT $2 OFFSET $3`, database, page.Limit, page.Offset)
}

// LatestOperation finds a database's newest operation of a kind.
func (q Queries) LatestOperation(ctx context.Context, database id.ID, kind string) (Operation, error) {
	return one[Operation](ctx, q, "Operation", selectOperations+`
		WHERE database_id = $1 AND kind = $2 ORDER BY id DESC LIMIT 1`, database, kind)
}

// CountUnfinishedOperations counts a database's work of a kind that is queued or running.
func (q Queries) CountUnfinishedOperations(ctx context.Context, database id.ID, kind string) (int, error) {
	return value[int](ctx, q, `
		SELECT count(*) FROM operations WHERE database_id = $1 AND kind = $2 AND `+operationIsUnfinished, database, kind)
}

// UnfinishedOperations lists all that are queued or running.
func (q Queries) UnfinishedOperations(ctx context.Context) ([]id.ID, error) {
	return values[id.ID](ctx, q, `SELECT id FROM operations WHERE `+operationIsUnfinished+` ORDER BY id`)
}

// BeginOperation counts an attempt at an operation that has not finished.
func (q Queries) BeginOperation(ctx context.Context, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", `
		UPDATE operations SET status = $2, attempts = attempts + 1
		WHERE id = $1 AND `+operationIsUnfinished+` RETURNING `+operationColumns, operation, OperationRunning)
}

// SetOperationProgress records how many bytes an operation has got through.
func (q Queries) SetOperationProgress(ctx context.Context, operation id.ID, bytesDone int64) error {
	return q.exec(ctx, `UPDATE operations SET bytes_done = $2 WHERE id = $1`, operation, bytesDone)
}

// FinishOperation ends an operation, which has failed unless failure is empty.
func (q Queries) FinishOperation(ctx context.Context, operation id.ID, failure string) error {
	status := OperationDone
	if failure != "" {
		status = OperationFailed
	}
	return q.exec(ctx, `
		UPDATE operations SET status = $2, error = $3, finished_at = now() WHERE id = $1`, operation, status, failure)
}

// SetOperationStage records how far an operation has come, for any later attempt.
func (q Queries) SetOperationStage(ctx context.Context, operation id.ID, stage string) error {
	return q.exec(ctx, `UPDATE operations SET stage = $2 WHERE id = $1`, operation, stage)
}

// NoteOperationFailure records why an operation has to be undone. It ends with that failure afterwards.
func (q Queries) NoteOperationFailure(ctx context.Context, operation id.ID, failure string) error {
	return q.exec(ctx, `UPDATE operations SET error = $2 WHERE id = $1`, operation, failure)
}

// PostponeOperation queues an operation again, and does not count the attempt.
func (q Queries) PostponeOperation(ctx context.Context, operation id.ID) error {
	return q.exec(ctx, `UPDATE operations SET status = $2, attempts = attempts - 1 WHERE id = $1`, operation, OperationQueued)
}

// PruneOperations removes those that finished more than a week ago.
func (q Queries) PruneOperations(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM operations WHERE finished_at < now() - interval '7 days'`)
}
