package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/cubbydb/cubby/internal/id"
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
	Kind       string
	Params     json.RawMessage
	Status     OperationStatus
	Attempts   int
	BytesDone  int64
	Error      string
	CreatedAt  time.Time
	FinishedAt *time.Time
}

const operationColumns = `id, account_id, database_id, kind, params, status, attempts, bytes_done, error, created_at, finished_at`

// InsertOperation queues an operation.
func (t *Tx) InsertOperation(ctx context.Context, o Operation) error {
	return t.exec(ctx, `INSERT INTO operations (id, account_id, database_id, kind, params) VALUES ($1, $2, $3, $4, $5)`,
		o.ID, o.AccountID, o.DatabaseID, o.Kind, o.Params)
}

// Operation finds one of an account's operations.
func (q Queries) Operation(ctx context.Context, account, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", `SELECT `+operationColumns+` FROM operations WHERE account_id = $1 AND id = $2`, account, operation)
}

// Operations lists a database's operations, newest first.
func (q Queries) Operations(ctx context.Context, database id.ID, page Page) ([]Operation, error) {
	return many[Operation](ctx, q, `
		SELECT `+operationColumns+` FROM operations WHERE database_id = $1 ORDER BY id DESC LIMIT $2 OFFSET $3`,
		database, page.Limit, page.Offset)
}

// LatestOperation finds a database's newest operation of a kind.
func (q Queries) LatestOperation(ctx context.Context, database id.ID, kind string) (Operation, error) {
	return one[Operation](ctx, q, "Operation", `
		SELECT `+operationColumns+` FROM operations WHERE database_id = $1 AND kind = $2 ORDER BY id DESC LIMIT 1`, database, kind)
}

// HasUnfinishedOperation reports whether a database has work of a kind queued or running.
func (q Queries) HasUnfinishedOperation(ctx context.Context, database id.ID, kind string) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM operations WHERE database_id = $1 AND kind = $2 AND finished_at IS NULL)`, database, kind)
}

// UnfinishedOperations lists all that are queued or running.
func (q Queries) UnfinishedOperations(ctx context.Context) ([]id.ID, error) {
	return values[id.ID](ctx, q, `SELECT id FROM operations WHERE finished_at IS NULL ORDER BY id`)
}

// BeginOperation counts an attempt at an operation that has not finished.
func (q Queries) BeginOperation(ctx context.Context, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", `
		UPDATE operations SET status = 'running', attempts = attempts + 1
		WHERE id = $1 AND finished_at IS NULL RETURNING `+operationColumns, operation)
}

// SetOperationProgress records how many bytes an operation has got through.
func (q Queries) SetOperationProgress(ctx context.Context, operation id.ID, bytesDone int64) error {
	return q.exec(ctx, `UPDATE operations SET bytes_done = $2 WHERE id = $1`, operation, bytesDone)
}

// FinishOperation ends an operation, which has failed unless failure is empty.
func (q Queries) FinishOperation(ctx context.Context, operation id.ID, failure string) error {
	return q.exec(ctx, `
		UPDATE operations SET status = CASE WHEN $2 = '' THEN 'done' ELSE 'failed' END, error = $2, finished_at = now()
		WHERE id = $1`, operation, failure)
}

// PruneOperations removes those that finished more than a week ago.
func (q Queries) PruneOperations(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM operations WHERE finished_at < now() - interval '7 days'`)
}
