package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Role is what an account may do on the access API.
type Role string

// The roles.
const (
	RoleAdmin     Role = "admin"
	RoleViewer    Role = "viewer"
	RoleConnector Role = "connector"
)

// Roles lists every role.
var Roles = []Role{RoleAdmin, RoleViewer, RoleConnector}

// Tier sets an account's limits.
type Tier string

// The tiers.
const (
	TierFree    Tier = "free"
	TierPremium Tier = "premium"
)

// Tiers lists every tier.
var Tiers = []Tier{TierFree, TierPremium}

// Title is the tier's name on a page.
func (t Tier) Title() string {
	if t == TierPremium {
		return "Prime"
	}
	return "Free"
}

// Account is a user of Cubby.
type Account struct {
	ID           id.ID
	Username     string
	PasswordHash string
	// MustChangePassword is set while the password is one that someone else chose.
	MustChangePassword bool
	Roles              []Role
	Tier               Tier
	Suspended          bool
	// DatabaseApp is false for an account that an admin has barred from managing databases.
	DatabaseApp     bool
	RateLimitExempt bool
	Credits         int64
	// ExtraSlots and ExtraStorageBytes were bought, and add to the tier's limits.
	ExtraSlots        int
	ExtraStorageBytes int64
	// OverQuota is set while the account's databases, as last measured, exceed its storage.
	OverQuota bool
	CreatedAt time.Time
	UpdatedAt time.Time
}

const accountColumns = `a.id, a.username, a.password_hash, a.must_change_password, a.roles, a.tier,
	a.suspended, a.database_app, a.rate_limit_exempt,
	a.credits, a.extra_slots, a.extra_storage_bytes, a.over_quota, a.created_at, a.updated_at`

const selectAccounts = `SELECT ` + accountColumns + ` FROM accounts a `

// Has reports whether the account holds the role.
func (a Account) Has(role Role) bool { return slices.Contains(a.Roles, role) }

// Slug is the account's part of its databases' names.
func (a Account) Slug() string {
	spelt := strings.ToLower(a.ID.String())
	return spelt[len(spelt)-engine.SlugLength:]
}

// InsertAccount adds an account.
func (q Queries) InsertAccount(ctx context.Context, a Account) (Account, error) {
	inserted, err := one[Account](ctx, q, "User", `
		INSERT INTO accounts AS a (id, slug, username, password_hash, must_change_password, roles, tier)
		VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING `+accountColumns,
		a.ID, a.Slug(), a.Username, a.PasswordHash, a.MustChangePassword, a.Roles, a.Tier)
	if violates(err, "accounts_username") {
		return Account{}, fault.New(fault.Conflict, "That username is taken.").On("username")
	}
	return inserted, err
}

// Account finds an account.
func (q Queries) Account(ctx context.Context, account id.ID) (Account, error) {
	return one[Account](ctx, q, "User", selectAccounts+`WHERE id = $1`, account)
}

// AccountByName finds an account by its username in any letter case.
func (q Queries) AccountByName(ctx context.Context, username string) (Account, error) {
	return one[Account](ctx, q, "User", selectAccounts+`WHERE lower(username) = lower($1)`, username)
}

// Accounts lists the accounts whose name contains search, oldest first.
func (q Queries) Accounts(ctx context.Context, search string, page Page) ([]Account, error) {
	return many[Account](ctx, q, selectAccounts+`
		WHERE strpos(lower(username), lower($1)) > 0
		ORDER BY id LIMIT $2 OFFSET $3`, search, page.Limit, page.Offset)
}

// HasAccounts reports whether any account exists.
func (q Queries) HasAccounts(ctx context.Context) (bool, error) {
	return value[bool](ctx, q, `SELECT EXISTS (SELECT FROM accounts)`)
}

// HasActiveAdmin reports whether an admin exists who is not suspended.
func (q Queries) HasActiveAdmin(ctx context.Context) (bool, error) {
	return value[bool](ctx, q, `SELECT EXISTS (SELECT FROM accounts WHERE $1 = ANY (roles) AND NOT suspended)`, RoleAdmin)
}

// LockAccount reads an account and makes other transactions on it wait. Every decision about
// its slots, keys and credits happens under this lock.
func (t *Tx) LockAccount(ctx context.Context, account id.ID) (Account, error) {
	return one[Account](ctx, t.Queries, "User", selectAccounts+`WHERE id = $1 FOR NO KEY UPDATE`, account)
}

// LockAdmins makes transactions that decide who is an admin take turns.
func (t *Tx) LockAdmins(ctx context.Context) error {
	return t.exec(ctx, `SELECT FROM instance FOR UPDATE`)
}

// SaveAccount writes back an account that LockAccount read.
func (t *Tx) SaveAccount(ctx context.Context, a Account) (Account, error) {
	return one[Account](ctx, t.Queries, "User", `
		UPDATE accounts a SET password_hash = $2, must_change_password = $3, roles = $4, tier = $5,
			suspended = $6, database_app = $7, rate_limit_exempt = $8, updated_at = now()
		WHERE id = $1 RETURNING `+accountColumns,
		a.ID, a.PasswordHash, a.MustChangePassword, a.Roles, a.Tier, a.Suspended, a.DatabaseApp, a.RateLimitExempt)
}

// DeleteAccount removes an account with its sessions and keys.
func (q Queries) DeleteAccount(ctx context.Context, account id.ID) error {
	err := q.change(ctx, "User", `DELETE FROM accounts WHERE id = $1`, account)
	if violates(err, "databases_account_id_fkey") {
		return fault.New(fault.Conflict, "This user still owns databases. Delete those first.")
	}
	return err
}
