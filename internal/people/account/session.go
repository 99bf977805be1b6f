package account

import (
	"context"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// TokenPrefix starts every session token.
	TokenPrefix = "web_"
	// APILifetime is how long a login through the API lasts.
	APILifetime = time.Hour
	// BrowserLifetime is how long a login on the login page lasts.
	BrowserLifetime = 7 * 24 * time.Hour

	maxUserAgentBytes = 256
)

// Login is a new session with its token, which is shown this once.
type Login struct {
	Token   string
	Session store.Session
	Account store.Account
}

// Authenticate checks a password for one request, as Basic auth does.
func (s *Service) Authenticate(ctx context.Context, c Credentials) (caller.Caller, error) {
	account, err := s.verify(ctx, c)
	if err != nil {
		return caller.Caller{}, err
	}
	if account.MustChangePassword {
		return caller.Caller{}, fault.New(fault.Forbidden, "Choose a password of your own before you log in.").
			With(fault.CodePasswordChangeRequired)
	}
	return caller.Caller{Account: account, Address: c.Address}, nil
}

// LogIn checks a password and starts a session.
func (s *Service) LogIn(ctx context.Context, c Credentials, lifetime time.Duration) (Login, error) {
	by, err := s.Authenticate(ctx, c)
	if err != nil {
		return Login{}, err
	}
	var login Login
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		login, err = startSession(ctx, tx, by, c.UserAgent, lifetime)
		return err
	})
	return login, err
}

func startSession(ctx context.Context, tx *store.Tx, by caller.Caller, userAgent string, lifetime time.Duration) (Login, error) {
	account, err := tx.LockAccount(ctx, by.Account.ID)
	if err != nil {
		return Login{}, err
	}
	// A suspension or a new password since the check has ended the other sessions, and would miss this one.
	if account.Suspended || account.PasswordHash != by.Account.PasswordHash {
		return Login{}, wrongPassword()
	}
	token := TokenPrefix + secret.Token()
	session := store.Session{ID: id.New(), AccountID: account.ID, Address: by.Address, UserAgent: cleanUserAgent(userAgent)}
	session, err = tx.InsertSession(ctx, session, secret.Digest(token), lifetime)
	if err != nil {
		return Login{}, err
	}
	if err := record(ctx, tx, by, audit.LoggedIn, account); err != nil {
		return Login{}, err
	}
	return Login{Token: token, Session: session, Account: account}, nil
}

// cleanUserAgent shortens the header, and drops the bytes that PostgreSQL refuses in text.
func cleanUserAgent(userAgent string) string {
	userAgent = userAgent[:min(len(userAgent), maxUserAgentBytes)]
	userAgent = strings.ReplaceAll(userAgent, "\x00", "")
	return strings.ToValidUTF8(userAgent, "")
}

// Resume finds who holds a session token.
func (s *Service) Resume(ctx context.Context, token, address string) (caller.Caller, error) {
	session, account, err := s.store.SessionByDigest(ctx, secret.Digest(token))
	if fault.Is(err, fault.NotFound) {
		return caller.Caller{}, fault.New(fault.Unauthenticated, "You are not logged in, or your login has ended.")
	}
	if err != nil {
		return caller.Caller{}, err
	}
	return caller.Caller{Account: account, Session: &session, Address: address}, nil
}

// Sessions lists where the caller is logged in, newest first.
func (s *Service) Sessions(ctx context.Context, by caller.Caller, page store.Page) ([]store.Session, error) {
	return s.store.Sessions(ctx, by.Account.ID, page)
}

// LogOut ends one of the caller's sessions.
func (s *Service) LogOut(ctx context.Context, by caller.Caller, session id.ID) error {
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteSession(ctx, by.Account.ID, session); err != nil {
			return err
		}
		return record(ctx, tx, by, audit.LoggedOut, by.Account)
	})
}
