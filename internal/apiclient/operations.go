package apiclient

import (
	"context"
	"net/http"
)

// Operation is long work on a database.
type Operation struct {
	ID, Status string
	BytesDone  int64
	// Error is set as soon as the work has failed, while it is still being undone.
	Error, WaitingFor string
	Notes             []string
	whole
}

// UnmarshalJSON implements json.Unmarshaler.
func (o *Operation) UnmarshalJSON(data []byte) error {
	type fields Operation
	return o.keep(data, (*fields)(o))
}

// Succeeded reports whether the work is done.
func (o Operation) Succeeded() bool { return o.Status == "done" }

// Ended reports whether the work is done, or has failed and been undone.
func (o Operation) Ended() bool { return o.Succeeded() || o.Status == "failed" }

// Await gives an operation once it has ended, and shows it to seen each time that it is read. If it
// has to give up, it gives the operation as it was last seen.
func (c Client) Await(ctx context.Context, operationID string, seen func(Operation)) (Operation, error) {
	last := Operation{ID: operationID, Status: "queued"}
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		op, err := call[Operation](ctx, c, http.MethodGet, "/operations/"+operationID, nil)
		if err != nil {
			return last, err
		}
		last = op
		seen(op)
		if op.Ended() {
			return op, nil
		}
		if err := sleep(ctx, pause); err != nil {
			return last, err
		}
	}
}

// Cancel asks an operation to stop. It ends once it has been undone.
func (c Client) Cancel(ctx context.Context, operationID string) error {
	_, err := call[Operation](ctx, c, http.MethodPost, "/operations/"+operationID+"/cancel", nil)
	return err
}
