// Package cookie keeps the session token in the browser, signed and encrypted.
package cookie

import (
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/gorilla/securecookie"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/people/account"
)

const name = "cubby_session"

// Jar writes and reads the session cookie.
type Jar struct {
	codecs    []securecookie.Codec
	httpsOnly bool
}

// NewJar makes a jar that also reads cookies made under the keyring's old keys.
func NewJar(keyring *secret.Keyring, publicURL string) *Jar {
	jar := &Jar{httpsOnly: strings.HasPrefix(publicURL, "https://")}
	for _, key := range keyring.Keys() {
		codec := securecookie.New(key.Derive("cookie signature"), key.Derive("cookie encryption"))
		codec.MaxAge(0) // The codec sets no time limit, because the session's row decides when it ends.
		codec.SetSerializer(securecookie.JSONEncoder{})
		jar.codecs = append(jar.codecs, codec)
	}
	return jar
}

// Set logs the browser in.
func (j *Jar) Set(c *fiber.Ctx, login account.Login) error {
	value, err := securecookie.EncodeMulti(name, login.Token, j.codecs...)
	if err != nil {
		return err
	}
	j.write(c, value, login.Session.ExpiresAt)
	return nil
}

// Token is the session token in the request's cookie, or empty.
func (j *Jar) Token(c *fiber.Ctx) string {
	var token string
	if err := securecookie.DecodeMulti(name, c.Cookies(name), &token, j.codecs...); err != nil {
		return ""
	}
	return token
}

// Clear removes the cookie.
func (j *Jar) Clear(c *fiber.Ctx) {
	longAgo := time.Unix(1, 0)
	j.write(c, "", longAgo)
}

func (j *Jar) write(c *fiber.Ctx, value string, expires time.Time) {
	c.Cookie(&fiber.Cookie{
		Name:     name,
		Value:    value,
		Path:     "/",
		Expires:  expires,
		HTTPOnly: true,
		SameSite: fiber.CookieSameSiteLaxMode,
		Secure:   j.httpsOnly || c.Secure(),
	})
}
