package store

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const resealBatch = 500

// sealedColumn holds values that the secret key encrypts.
type sealedColumn struct{ table, column string }

// sealedColumns is everything that the secret key encrypts. The key check goes last: until it is
// rewritten, Cubby refuses to start without the old key.
var sealedColumns = []sealedColumn{
	{"databases", "sealed_password"},
	{"servers", "sealed_url"},
	{"registered_databases", "sealed_password"},
	{"registered_databases", "sealed_read_password"},
	{"grants", "sealed_passwords"},
	{"instance", "key_check"},
}

// fromStale picks the rows whose value does not begin with $1, the header of the current key.
func (c sealedColumn) fromStale() string {
	return ` FROM ` + c.table + ` WHERE position($1 IN ` + c.column + `) <> 1`
}

type sealedValue struct {
	RowID  id.ID
	Sealed []byte
}

// Reseal encrypts under the keyring's current key whatever is under an old one.
func (q Queries) Reseal(ctx context.Context, keyring *secret.Keyring) error {
	for _, c := range sealedColumns {
		if err := q.resealColumn(ctx, keyring, c); err != nil {
			return err
		}
	}
	return nil
}

func (q Queries) resealColumn(ctx context.Context, keyring *secret.Keyring, c sealedColumn) error {
	for {
		stale, err := many[sealedValue](ctx, q, `SELECT id, `+c.column+c.fromStale()+` LIMIT $2`, keyring.Header(), resealBatch)
		if err != nil {
			return err
		}
		for _, old := range stale {
			if err := q.resealValue(ctx, keyring, c, old); err != nil {
				return fmt.Errorf("re-encrypt %s %s: %w", c.table, old.RowID, err)
			}
		}
		if len(stale) < resealBatch {
			return nil
		}
	}
}

// resealValue leaves a value that has changed since it was read. The next round finds it, if it is still stale.
func (q Queries) resealValue(ctx context.Context, keyring *secret.Keyring, c sealedColumn, old sealedValue) error {
	text, err := keyring.Open(old.RowID, old.Sealed)
	if err != nil {
		return err
	}
	return q.exec(ctx, `UPDATE `+c.table+` SET `+c.column+` = $3 WHERE id = $1 AND `+c.column+` = $2`,
		old.RowID, old.Sealed, keyring.Seal(old.RowID, text))
}

// CountStaleSecrets counts the values that are not under the keyring's current key.
func (q Queries) CountStaleSecrets(ctx context.Context, keyring *secret.Keyring) (int, error) {
	total := 0
	for _, c := range sealedColumns {
		n, err := value[int](ctx, q, `SELECT count(*)`+c.fromStale(), keyring.Header())
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}
