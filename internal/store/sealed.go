package store

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const resealBatch = 500

// sealedColumns is everything that the secret key encrypts. The key check goes last: until it is
// rewritten, Cubby refuses to start without the old key.
var sealedColumns = []struct{ table, column string }{
	{"databases", "sealed_password"},
	{"servers", "sealed_url"},
	{"registered_databases", "sealed_password"},
	{"registered_databases", "sealed_read_password"},
	{"grants", "sealed_passwords"},
	{"instance", "key_check"},
}

// Reseal encrypts under the keyring's current key whatever is under an old one.
func (q Queries) Reseal(ctx context.Context, keyring *secret.Keyring) error {
	type sealed struct {
		ID    id.ID
		Value []byte
	}
	for _, c := range sealedColumns {
		for {
			stale, err := many[sealed](ctx, q, fmt.Sprintf(`SELECT id, %s FROM %s WHERE position($1 IN %[1]s) <> 1 LIMIT $2`, c.column, c.table),
				keyring.Header(), resealBatch)
			if err != nil {
				return err
			}
			for _, row := range stale {
				text, err := keyring.Open(row.ID, row.Value)
				if err == nil {
					// A value that changed meanwhile is left for the next round.
					err = q.exec(ctx, fmt.Sprintf(`UPDATE %s SET %s = $3 WHERE id = $1 AND %[2]s = $2`, c.table, c.column),
						row.ID, row.Value, keyring.Seal(row.ID, text))
				}
				if err != nil {
					return fmt.Errorf("re-encrypt %s %s: %w", c.table, row.ID, err)
				}
			}
			if len(stale) < resealBatch {
				break
			}
		}
	}
	return nil
}

// CountStaleSecrets counts the values that are not under the keyring's current key.
func (q Queries) CountStaleSecrets(ctx context.Context, keyring *secret.Keyring) (total int, err error) {
	for _, c := range sealedColumns {
		n, err := value[int](ctx, q, fmt.Sprintf(`SELECT count(*) FROM %s WHERE position($1 IN %s) <> 1`, c.table, c.column), keyring.Header())
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}
