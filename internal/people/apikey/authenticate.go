package apikey

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
)

// lastUsePrecision spares the store a write on every request.
const lastUsePrecision = time.Minute

// Authenticate finds who holds a key. Nothing is cached, so a change holds at once everywhere.
func (s *Service) Authenticate(ctx context.Context, value, address string) (caller.Caller, error) {
	held, err := s.store.KeyByDigest(ctx, secret.Digest(value))
	key, owner := held.Key, held.Account
	switch {
	case value == "":
		return refuse(fault.CodeNoKey, "Send an API key, as in: Authorization: Bearer "+Prefix+"...")
	case fault.Is(err, fault.NotFound):
		return refuse(fault.CodeBadKey, "This API key is not valid.")
	case err != nil:
		return caller.Caller{}, err
	case key.RevokedAt != nil:
		return refuse(fault.CodeBadKey, "This API key has been revoked.")
	case owner.Suspended:
		return refuse(fault.CodeKeyDisabled, "This API key is disabled while its account is suspended.")
	case key.Disabled:
		return refuse(fault.CodeKeyDisabled, "This API key is disabled.")
	case key.Expired():
		return refuse(fault.CodeKeyExpired, "This API key has expired.")
	}
	if key.LastUsedAt == nil || time.Since(*key.LastUsedAt) > lastUsePrecision {
		err = s.store.TouchKey(ctx, key.ID)
	}
	return caller.Caller{Account: owner, Key: &key, Address: address}, err
}

func refuse(code fault.Code, message string) (caller.Caller, error) {
	return caller.Caller{}, fault.New(fault.Unauthenticated, "%s", message).With(code)
}
