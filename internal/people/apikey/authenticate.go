package apikey

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

// lastUsePrecision spares the store a write on every request.
const lastUsePrecision = time.Minute

// Authenticate finds who holds a key. Nothing is cached, so a change holds at once everywhere.
func (s *Service) Authenticate(ctx context.Context, value, address string) (caller.Caller, error) {
	if value == "" {
		return caller.Caller{}, refusal(fault.CodeNoKey, "Send an API key, as in: Authorization: Bearer "+Prefix+"...")
	}
	held, err := s.store.KeyByDigest(ctx, secret.Digest(value))
	if fault.Is(err, fault.NotFound) {
		return caller.Caller{}, refusal(fault.CodeBadKey, "This API key is not valid.")
	}
	if err != nil {
		return caller.Caller{}, err
	}
	key := held.Key
	if err := checkUsable(key, held.Account); err != nil {
		return caller.Caller{}, err
	}
	if key.LastUsedAt == nil || time.Since(*key.LastUsedAt) > lastUsePrecision {
		if err := s.store.TouchKey(ctx, key.ID); err != nil {
			return caller.Caller{}, err
		}
	}
	return caller.Caller{Account: held.Account, Key: &key, Address: address}, nil
}

func checkUsable(key store.Key, owner store.Account) error {
	switch {
	case key.Revoked():
		return refusal(fault.CodeBadKey, "This API key has been revoked.")
	case owner.Suspended:
		return refusal(fault.CodeKeyDisabled, "This API key is disabled while its account is suspended.")
	case key.Disabled:
		return refusal(fault.CodeKeyDisabled, "This API key is disabled.")
	case key.Expired():
		return refusal(fault.CodeKeyExpired, "This API key has expired.")
	}
	return nil
}

func refusal(code fault.Code, message string) error {
	return fault.New(fault.Unauthenticated, "%s", message).With(code)
}
