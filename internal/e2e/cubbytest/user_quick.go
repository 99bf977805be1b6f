package cubbytest

import (
	"encoding/base64"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"

	"github.com/cubbydb/cubby/internal/base/secret"
)

// newQuickUser puts a hash of the least cost in the store, in place of a first change of password.
// Hashing is slow by design, and would be a quarter of all the work of a Cubby that many tests share.
func (c *Cubby) newQuickUser(t testing.TB, name string) *User {
	t.Helper()
	password := secret.Token()
	made := c.Admin(t).Token.Post(AccessAPI+"/users", `{"username":%q,"password":%q}`, name, secret.Token()).Want(t, 201)
	const update = `UPDATE accounts SET password_hash = $2, must_change_password = false WHERE id = $1`
	_, err := c.sharedStore.Exec(t.Context(), update, made.Text("uid"), cheapHash(password))
	require.NoError(t, err)
	return c.logInNew(t, name, password)
}

// cheapHash works because a stored hash names its own cost.
func cheapHash(password string) string {
	const memoryKiB, passes, lanes, sumBytes = 8, 1, 1, 32
	salt := []byte(secret.Token())
	sum := argon2.IDKey([]byte(password), salt, passes, memoryKiB, lanes, sumBytes)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=%d$%s$%s", memoryKiB, passes, lanes, encode(salt), encode(sum))
}
