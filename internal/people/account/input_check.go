package account

import (
	"context"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

// Limits on what people choose, in characters.
const (
	MaxUsernameLength = 64
	MinPasswordLength = 10
	MaxPasswordLength = 256
)

var usernamePattern = regexp.MustCompile(`^[A-Za-z0-9._@-]+$`)

func checkUsername(username string) error {
	if len(username) > MaxUsernameLength || !usernamePattern.MatchString(username) {
		return fault.Field("username", "The username must be 1 to %d letters, digits, or any of . _ @ -", MaxUsernameLength)
	}
	return nil
}

// CheckPassword reports whether a password may be chosen. field names the input that holds it.
func CheckPassword(field, password string) error {
	if n := utf8.RuneCountInString(password); n < MinPasswordLength || n > MaxPasswordLength {
		return fault.Field(field, "The password must be %d to %d characters.", MinPasswordLength, MaxPasswordLength).
			With(fault.CodeWeakPassword)
	}
	return nil
}

func hashPassword(ctx context.Context, field, password string) (string, error) {
	if err := CheckPassword(field, password); err != nil {
		return "", err
	}
	return secret.HashPassword(ctx, password)
}

// cleanRoles drops repeats, and refuses unknown roles and an empty list.
func cleanRoles(roles []store.Role) ([]store.Role, error) {
	var clean []store.Role
	for _, role := range roles {
		if !slices.Contains(store.Roles, role) {
			return nil, fault.Field("roles", "The roles are admin, viewer and connector.")
		}
		if !slices.Contains(clean, role) {
			clean = append(clean, role)
		}
	}
	if clean == nil {
		return nil, fault.Field("roles", "A user needs at least one role.")
	}
	return clean, nil
}

func checkTier(tier store.Tier) error {
	if !slices.Contains(store.Tiers, tier) {
		return fault.Field("tier", "The tier must be free or premium.")
	}
	return nil
}
