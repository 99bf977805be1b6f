package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Database is a provisioned database as it should be.
type Database struct {
	ID        id.ID
	AccountID id.ID
	ServerID  id.ID
	ProjectID id.ID
	// Name is the owner's label. DBName and DBUser are the names on the server.
	Name           string
	Engine         engine.Kind
	DBName         string
	DBUser         string
	SealedPassword []byte
	// Every change of what the server should have raises Revision. ConvergedRevision is the one that it has.
	Revision          int64
	ConvergedRevision int64
	// CutoffRevision is the latest that must also end whatever got in before it, temporary logins included.
	CutoffRevision int64
	// SizeBytes is the latest measurement. SizeRefreshedAt is nil until there has been one.
	SizeBytes       int64
	SizeRefreshedAt *time.Time
	CreatedAt       time.Time
	// ExpiresAt is when a scratch or a hidden database is erased.
	ExpiresAt *time.Time
	// ConnectionLimit is what its server lets its user hold, or LimitUnknown. It follows OwnerTier.
	ConnectionLimit int
	OwnerTier       Tier
	// Collation is what it was asked for with, or empty for the default.
	Collation string
	DatabaseCondition
}

const databaseColumns = `d.id, d.account_id, d.server_id, d.project_id, d.name, d.engine, d.db_name, d.db_user, d.sealed_password,
	d.revision, d.converged_revision, d.cutoff_revision, d.size_bytes, d.size_refreshed_at, d.created_at, d.expires_at,
	d.connection_limit, a.tier, d.collation_name, ` + conditionColumns

const fromDatabases = ` FROM databases d JOIN accounts a ON a.id = d.account_id `

const selectDatabases = `SELECT ` + databaseColumns + fromDatabases

// IsScratch reports whether the database takes no slot, and erases itself.
func (d Database) IsScratch() bool { return d.ExpiresAt != nil }

// Converged reports whether the engine has caught up with the row.
func (d Database) Converged() bool { return d.Revision == d.ConvergedRevision }

// NextDatabaseNumber counts an account's databases on an engine. No number comes twice.
func (t *Tx) NextDatabaseNumber(ctx context.Context, account id.ID, kind engine.Kind) (int, error) {
	return value[int](ctx, t.Queries, `
		INSERT INTO database_counters AS c (account_id, engine, last) VALUES ($1, $2, 1)
		ON CONFLICT (account_id, engine) DO UPDATE SET last = c.last + 1 RETURNING last`, account, kind)
}

// InsertDatabase reserves a database.
func (q Queries) InsertDatabase(ctx context.Context, d Database) error {
	err := q.exec(ctx, `
		INSERT INTO databases (
			id, account_id, server_id, name, engine, db_name, db_user, sealed_password,
			project_id, expires_at, hidden, hold, collation_name
		) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)`,
		d.ID, d.AccountID, d.ServerID, d.Name, d.Engine, d.DBName, d.DBUser, d.SealedPassword,
		d.ProjectID, d.ExpiresAt, d.Hidden, d.Hold, d.Collation)
	if violates(err, "databases_name") {
		return fault.New(fault.Conflict, "You already have a database named %s.", d.Name).On("name")
	}
	return err
}

// Database finds a database at any stage, whoever owns it.
func (q Queries) Database(ctx context.Context, database id.ID) (Database, error) {
	return one[Database](ctx, q, "Database", selectDatabases+`WHERE d.id = $1`, database)
}

// LockDatabase reads a database, and makes other changes to it wait.
func (t *Tx) LockDatabase(ctx context.Context, database id.ID) (Database, error) {
	return one[Database](ctx, t.Queries, "Database", selectDatabases+`WHERE d.id = $1 FOR NO KEY UPDATE OF d`, database)
}

// OwnedDatabase finds one of an account's databases.
func (q Queries) OwnedDatabase(ctx context.Context, account, database id.ID) (Database, error) {
	return one[Database](ctx, q, "Database", selectDatabases+`
		WHERE d.account_id = $1 AND d.id = $2 AND `+visible, account, database)
}

// OwnedDatabases lists an account's databases, oldest first.
func (q Queries) OwnedDatabases(ctx context.Context, account id.ID) ([]Database, error) {
	return many[Database](ctx, q, selectDatabases+`WHERE d.account_id = $1 AND `+visible+` ORDER BY d.created_at, d.id`, account)
}

// Consumption is what an account's databases take up.
type Consumption struct {
	// Slots counts ordinary databases, and Scratch those that take no slot.
	Slots, Scratch int
	StorageBytes   int64
}

// Consumption adds up an account's databases, those still being made included.
func (q Queries) Consumption(ctx context.Context, account id.ID) (Consumption, error) {
	return one[Consumption](ctx, q, "User", `
		SELECT count(*) - count(expires_at), count(expires_at), coalesce(sum(size_bytes), 0)::bigint FROM databases d
		WHERE account_id = $1 AND `+chargeable, account)
}

// StorageBeside adds up the other databases of a database's owner.
func (q Queries) StorageBeside(ctx context.Context, d Database) (int64, error) {
	return value[int64](ctx, q, `
		SELECT coalesce(sum(size_bytes), 0)::bigint FROM databases d
		WHERE account_id = $1 AND id <> $2 AND `+chargeable, d.AccountID, d.ID)
}

// DatabasesOn lists a server's databases at every stage.
func (q Queries) DatabasesOn(ctx context.Context, server id.ID) ([]Database, error) {
	return many[Database](ctx, q, selectDatabases+`WHERE d.server_id = $1`, server)
}

// DatabasesOf lists an account's databases at every stage, deleted and hidden ones too.
func (q Queries) DatabasesOf(ctx context.Context, account id.ID) ([]Database, error) {
	return many[Database](ctx, q, selectDatabases+`WHERE d.account_id = $1`, account)
}

// HasUnheldDatabaseUser reports whether a user is that of one of Cubby's databases, and one that is not being loaded.
func (q Queries) HasUnheldDatabaseUser(ctx context.Context, user string) (bool, error) {
	return value[bool](ctx, q, `SELECT EXISTS (SELECT FROM databases d WHERE db_user = $1 AND `+unheld+`)`, user)
}
