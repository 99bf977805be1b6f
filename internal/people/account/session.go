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

	maxUserAgent = 256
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
	login := Login{Token: TokenPrefix + secret.Token()}
	userAgent := strings.ToValidUTF8(strings.ReplaceAll(c.UserAgent[:min(len(c.UserAgent), maxUserAgent)], "\x00", ""), "")
	err = s.store.InTx(ctx, func(tx *store.Tx) (err error) {
		if login.Account, err = tx.LockAccount(ctx, by.Account.ID); err != nil {
			return err
		}
		// A suspension or a new password since the check would otherwise miss this session.
		if login.Account.Suspended || login.Account.PasswordHash != by.Account.PasswordHash {
			return wrongPassword()
		}
		session := store.Session{ID: id.New(), AccountID: by.Account.ID, Address: c.Address, UserAgent: userAgent}
		if login.Session, err = tx.InsertSession(ctx, session, secret.Digest(login.Token), lifetime); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, audit.LoggedIn, by.Account.ID, audit.Details{Username: by.Account.Username})
	})
	return login, err
}

// Resume finds who holds a session token.
func (s *Service) Resume(ctx context.Context, token, address string) (caller.Caller, error) {
	session, account, err := s.store.SessionByDigest(ctx, secret.Digest(token))
	if fault.Is(err, fault.NotFound) {
		return caller.Caller{}, fault.New(fault.Unauthenticated, "You are not logged in, or your login has ended.")
	}
	return caller.Caller{Account: account, Session: &session, Address: address}, err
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
		return audit.Record(ctx, tx.Queries, by, audit.LoggedOut, by.Account.ID, audit.Details{Username: by.Account.Username})
	})
}
