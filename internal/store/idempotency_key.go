package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
)

const maxIdempotencyKey = 255

// Attempt is a request that a client may send again under the same Idempotency-Key.
type Attempt struct {
	Account id.ID
	// Operation names the kind of request. Each kind has keys of its own.
	Operation string
	// Key is empty when the client sent none; every such attempt is a first one.
	Key string
	// Request spells what was asked, so that a key used for something else is noticed.
	Request string
}

// FirstResult gives the id that the first attempt under this key produced. For the first attempt
// itself it gives proposed, and remembers that once the transaction commits.
func (t *Tx) FirstResult(ctx context.Context, a Attempt, proposed id.ID) (id.ID, error) {
	if a.Key == "" {
		return proposed, nil
	}
	if len(a.Key) > maxIdempotencyKey || strings.ContainsFunc(a.Key, outsidePrintableASCII) {
		return id.ID{}, fault.New(fault.Invalid, "Idempotency-Key must be at most %d printable ASCII characters.", maxIdempotencyKey)
	}
	type remembered struct {
		Result id.ID
		Digest []byte
	}
	digest := sha256.Sum256([]byte(a.Request))
	// The update changes nothing. It is there so that RETURNING gives the earlier row.
	earliest, err := one[remembered](ctx, t.Queries, "Request", `
		INSERT INTO idempotency_keys AS i (account_id, operation, key, request_digest, result_id)
		VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (account_id, operation, key) DO UPDATE SET key = i.key
		RETURNING result_id, request_digest`, a.Account, a.Operation, a.Key, digest[:], proposed)
	if err != nil {
		return id.ID{}, err
	}
	if !bytes.Equal(earliest.Digest, digest[:]) {
		return id.ID{}, fault.New(fault.Conflict, "This Idempotency-Key was already used for a different request.").
			With(fault.CodeIdempotencyMismatch)
	}
	return earliest.Result, nil
}

func outsidePrintableASCII(r rune) bool { return r < ' ' || r > '~' }

// ForgetResult frees the key of an attempt that failed, so that a retry starts afresh.
func (q Queries) ForgetResult(ctx context.Context, account, result id.ID) error {
	return q.exec(ctx, `DELETE FROM idempotency_keys WHERE account_id = $1 AND result_id = $2`, account, result)
}

// PruneIdempotencyKeys removes keys older than a day.
func (q Queries) PruneIdempotencyKeys(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM idempotency_keys WHERE created_at < now() - interval '1 day'`)
}
