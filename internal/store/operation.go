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

	// Fence counts every attempt that has begun, whereas Attempts leaves out those that only had to wait.
	Fence int64
	// Login and TrialID are the temporary login and the trial database of the latest attempt that made one.
	Login   string
	TrialID id.ID
	// Receipt tells whether a load in one transaction has committed.
	Receipt string
	// Stoppable holds until the work can no longer be undone, or has failed. StopReason is a request to stop it.
	Stoppable  bool
	StopReason string
	// WaitingFor is why it was last postponed, and Waits how many times in a row that was the reason.
	WaitingFor string
	Waits      int
	// Resting is set while its next attempt is not due.
	Resting bool
	// Notes tell its owner what was skipped or changed on the way.
	Notes []string
}

const operationColumns = `id, account_id, database_id, kind, params, status, stage, attempts,
	bytes_done, error, created_at, finished_at, fence, login, trial_id, receipt, stoppable, stop_reason,
	waiting_for, waits, (not_before > now()) IS TRUE, notes`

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

// AnyOperation finds an operation, whoever owns it.
func (q Queries) AnyOperation(ctx context.Context, operation id.ID) (Operation, error) {
	return one[Operation](ctx, q, "Operation", selectOperations+`WHERE id = $1`, operation)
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

// CountUnfinishedOperations counts a database's work of some kinds that is queued or running.
func (q Queries) CountUnfinishedOperations(ctx context.Context, database id.ID, kinds ...string) (int, error) {
	return value[int](ctx, q, `
		SELECT count(*) FROM operations WHERE database_id = $1 AND kind = ANY ($2) AND `+operationIsUnfinished, database, kinds)
}

// UnfinishedOperations lists all that are queued or running, oldest first.
func (q Queries) UnfinishedOperations(ctx context.Context) ([]Operation, error) {
	return many[Operation](ctx, q, selectOperations+`WHERE `+operationIsUnfinished+` ORDER BY id`)
}

// QueuedOperations lists an account's operations that wait for a worker, oldest first.
func (q Queries) QueuedOperations(ctx context.Context, account id.ID) ([]Operation, error) {
	return many[Operation](ctx, q, selectOperations+`
		WHERE account_id = $1 AND status = $2 AND `+operationIsUnfinished+` ORDER BY id`, account, OperationQueued)
}

// askToStop records a request, with $2 as its reason, on the operations that can still heed one.
const askToStop = `
	UPDATE operations SET stop_reason = coalesce(nullif(stop_reason, ''), $2), not_before = NULL
	WHERE stoppable AND ` + operationIsUnfinished

// StopOperation asks an operation to stop. It gives none if it is too late for that, as it is at the given stage.
func (t *Tx) StopOperation(ctx context.Context, operation id.ID, reason, unlessStage string) ([]Operation, error) {
	return many[Operation](ctx, t.Queries, askToStop+`
		AND id = $1 AND stage <> $3 RETURNING `+operationColumns, operation, reason, unlessStage)
}

// StopOperations asks a database's work of some kinds to stop, at whatever stage.
func (t *Tx) StopOperations(ctx context.Context, database id.ID, reason string, kinds ...string) ([]Operation, error) {
	return many[Operation](ctx, t.Queries, askToStop+`
		AND database_id = $1 AND kind = ANY ($3) RETURNING `+operationColumns, database, reason, kinds)
}

// PruneOperations removes those that finished more than a week ago.
func (q Queries) PruneOperations(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM operations WHERE finished_at < now() - interval '7 days'`)
}
