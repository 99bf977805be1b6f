package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// Session is one login.
type Session struct {
	ID        id.ID
	AccountID id.ID
	// Address and UserAgent are those of the request that logged in.
	Address   string
	UserAgent string
	CreatedAt time.Time
	ExpiresAt time.Time
}

const sessionColumns = `s.id, s.account_id, s.address, s.user_agent, s.created_at, s.expires_at`

// sessionIsLive is the condition that the session s has not expired.
const sessionIsLive = `s.expires_at > now()`

// InsertSession adds a session, found later by the digest of its token.
func (q Queries) InsertSession(ctx context.Context, s Session, digest []byte, lifetime time.Duration) (Session, error) {
	return one[Session](ctx, q, "Session", `
		INSERT INTO sessions AS s (id, account_id, digest, address, user_agent, expires_at)
		VALUES ($1, $2, $3, $4, $5, now() + $6) RETURNING `+sessionColumns,
		s.ID, s.AccountID, digest, s.Address, s.UserAgent, lifetime)
}

// SessionByDigest finds a live session and its account.
func (q Queries) SessionByDigest(ctx context.Context, digest []byte) (Session, Account, error) {
	type joined struct {
		Session
		Account
	}
	row, err := one[joined](ctx, q, "Session", `
		SELECT `+sessionColumns+`, `+accountColumns+` FROM sessions s JOIN accounts a ON a.id = s.account_id
		WHERE s.digest = $1 AND `+sessionIsLive, digest)
	return row.Session, row.Account, err
}

// SessionIsLive reports whether a session has neither expired nor been ended.
func (q Queries) SessionIsLive(ctx context.Context, session id.ID) (bool, error) {
	return value[bool](ctx, q, `SELECT EXISTS (SELECT FROM sessions s WHERE id = $1 AND `+sessionIsLive+`)`, session)
}

// Sessions lists an account's live sessions, newest first.
func (q Queries) Sessions(ctx context.Context, account id.ID, page Page) ([]Session, error) {
	return many[Session](ctx, q, `
		SELECT `+sessionColumns+` FROM sessions s WHERE account_id = $1 AND `+sessionIsLive+`
		ORDER BY id DESC LIMIT $2 OFFSET $3`, account, page.Limit, page.Offset)
}

// DeleteSession ends one of an account's sessions.
func (q Queries) DeleteSession(ctx context.Context, account, session id.ID) error {
	return q.change(ctx, "Session", `DELETE FROM sessions WHERE account_id = $1 AND id = $2`, account, session)
}

// DeleteSessions ends all of an account's sessions but keep, which may be zero.
func (q Queries) DeleteSessions(ctx context.Context, account, keep id.ID) error {
	return q.exec(ctx, `DELETE FROM sessions WHERE account_id = $1 AND id IS DISTINCT FROM $2`, account, keep)
}

// PruneSessions removes expired sessions.
func (q Queries) PruneSessions(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM sessions s WHERE NOT `+sessionIsLive)
}
