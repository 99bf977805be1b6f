package apikey

import (
	"context"

	"github.com/cubbydb/cubby/internal/caller"
	"github.com/cubbydb/cubby/internal/fault"
	"github.com/cubbydb/cubby/internal/secret"
)

// Authenticate finds who holds a key. Nothing is cached, so a change holds at once everywhere.
func (s *Service) Authenticate(ctx context.Context, value, address string) (caller.Caller, error) {
	if value == "" {
		return refuse(fault.CodeNoKey, "Send an API key, as in: Authorization: Bearer "+Prefix+"...")
	}
	key, owner, err := s.store.KeyByDigest(ctx, secret.Digest(value))
	switch {
	case fault.Is(err, fault.NotFound):
		return refuse(fault.CodeBadKey, "This API key is not valid.")
	case err != nil:
		return caller.Caller{}, err
	case owner.Suspended:
		return refuse(fault.CodeKeyDisabled, "This API key is disabled while its account is suspended.")
	case key.Disabled:
		return refuse(fault.CodeKeyDisabled, "This API key is disabled.")
	}
	return caller.Caller{Account: owner, Key: &key, Address: address}, nil
}

func refuse(code fault.Code, message string) (caller.Caller, error) {
	return caller.Caller{}, fault.New(fault.Unauthenticated, "%s", message).With(code)
}
