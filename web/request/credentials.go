package request

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/people/account"
)

// Credentials pairs a username and password with where the request came from.
func Credentials(c *fiber.Ctx, username, password string) account.Credentials {
	return account.Credentials{
		Username:  strings.TrimSpace(username),
		Password:  password,
		Address:   Address(c),
		UserAgent: c.Get(fiber.HeaderUserAgent),
	}
}

// Token is the key or session token sent: after Bearer or Token, bare, or in X-API-Key.
func Token(c *fiber.Ctx) string {
	if token := authorizationToken(c); token != "" {
		return token
	}
	return strings.TrimSpace(c.Get("X-API-Key"))
}

func authorizationToken(c *fiber.Ctx) string {
	header := strings.TrimSpace(c.Get(fiber.HeaderAuthorization))
	scheme, rest, _ := strings.Cut(header, " ")
	switch strings.ToLower(scheme) {
	case "bearer", "token":
		return strings.TrimSpace(rest)
	case "basic":
		return ""
	default:
		return header
	}
}
