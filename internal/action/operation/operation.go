// Package operation runs long work on a database as a job that survives a restart. A service queues
// the work with Start, and the Runner gives it to the Handler of its kind.
package operation

import (
	"context"
	"encoding/json"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// Kind names a kind of work. It is part of the API.
type Kind string

// The kinds.
const (
	Backup      Kind = "backup"
	DailyBackup Kind = "daily_backup"
	LastBackup  Kind = "last_backup"
	Restore     Kind = "restore"
	// RestoreInPlace replaces a database's contents, whereas Restore fills a new database.
	RestoreInPlace Kind = "restore_in_place"
	Clone          Kind = "clone"
	Import         Kind = "import"
	Reclaim        Kind = "reclaim"
)

// Loads are the kinds that write into their database. It has one of them at a time.
var Loads = []string{string(Restore), string(RestoreInPlace), string(Clone), string(Import)}

// Params is what the work on an operation needs besides its database.
type Params struct {
	// Backup is the one to make or to restore, and Source the database to clone.
	Backup id.ID `json:"backup,omitzero"`
	Source id.ID `json:"source,omitzero"`
	// Upload names the file to import. MaxBytes bounds it after decompression.
	Upload     id.ID  `json:"upload,omitzero"`
	MaxBytes   int64  `json:"max_bytes,omitzero"`
	Collection string `json:"collection,omitzero"`
	// KeyDigest stands for the API key that asked, if one did. An import ends when its key does.
	KeyDigest []byte `json:"key_digest,omitzero"`
	// DiscardCurrent restores in place without a backup of what that replaces.
	DiscardCurrent bool `json:"discard_current,omitzero"`
	// TableBytes is the size of each table before an import, which records it as it begins.
	TableBytes map[string]int64 `json:"table_bytes,omitzero"`
	// Extensions are those that an import has set out to add.
	Extensions []engine.ExtensionRequest `json:"extensions,omitzero"`
}

// ParamsOf reads what Start was given.
func ParamsOf(op store.Operation) Params {
	var params Params
	_ = json.Unmarshal(op.Params, &params) // Start wrote it.
	return params
}

// SaveParams replaces an operation's parameters, for its later attempts and its undo.
func SaveParams(ctx context.Context, q store.Queries, op store.Operation, params Params) error {
	encoded, err := json.Marshal(params)
	if err != nil {
		return err
	}
	return q.SetOperationParams(ctx, op.ID, encoded)
}

// Start queues work on a database, to begin once the transaction commits. A database has one
// operation of a kind at a time, manual backups aside.
func Start(ctx context.Context, tx *store.Tx, kind Kind, on store.Database, params Params) (id.ID, error) {
	encoded, err := json.Marshal(params)
	if err != nil {
		return id.ID{}, err
	}
	op := store.Operation{ID: id.New(), AccountID: on.AccountID, DatabaseID: on.ID, Kind: string(kind), Params: encoded}
	if err := tx.InsertOperation(ctx, op); err != nil {
		return id.ID{}, err
	}
	if err := tx.Enqueue(ctx, Job{Operation: op.ID}, jobOptions(op)); err != nil {
		return id.ID{}, err
	}
	return op.ID, nil
}
