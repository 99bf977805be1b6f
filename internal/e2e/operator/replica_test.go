package operator_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTwoReplicas(t *testing.T) {
	t.Parallel()
	oldKey := secret.NewKey().Encode()
	settings := external(t, cubbytest.Settings{"SECRET_KEY": oldKey, "FREE_SLOTS": "1"})
	replicas := []*cubbytest.Cubby{cubbytest.Start(t, settings), cubbytest.Start(t, settings)}
	a, b := replicas[0], replicas[1]
	user := a.NewUser(t)
	key := user.NewKey(t, "")

	t.Run("a key disabled on one fails at once on the other", func(t *testing.T) {
		for range 3 {
			key.At(b).Get(byKey+"/databases").Want(t, 200)
			user.Cookie.Patch(byCookie+"/keys/"+key.ID, `{"disabled":true}`).Want(t, 200)
			key.At(b).Get(byKey+"/databases").WantCode(t, 401, "KEY_DISABLED")
			user.Cookie.Patch(byCookie+"/keys/"+key.ID, `{"disabled":false}`).Want(t, 200)
		}
	})

	t.Run("limits hold in races across both", func(t *testing.T) {
		for _, path := range []string{"/databases", "/keys", "/purchases/trade"} {
			statuses := cubbytest.Race(20, func(i int) cubbytest.Response {
				return user.Cookie.At(replicas[i%2]).Post(byCookie+path, `{"name":"db%d","packId":"slot-1"}`, i)
			})
			assert.Equal(t, 19, statuses[402], path)
			assert.Equal(t, 1, statuses[200]+statuses[201], path)
		}
	})

	page := byKey + "/databases/" + user.Usage(t).Text("data.databases.0.id")
	t.Run("either can die, which also lets the secret key roll", func(t *testing.T) {
		newKey := secret.NewKey().Encode()
		for _, keys := range [][2]string{{oldKey, newKey}, {newKey, oldKey}} {
			for i, replica := range replicas {
				replica.Kill()
				rotated := key.At(replicas[1-i]).Post(page+"/rotate", "").Want(t, 200).Database()
				replica.Settings["SECRET_KEY"], replica.Settings["OLD_SECRET_KEYS"] = keys[0], keys[1]
				require.NoError(t, replica.Start())
				assert.Equal(t, rotated, key.At(replica).Get(page).Want(t, 200).Database())
				user.Cookie.At(replica).Get(byCookie+"/usage").Want(t, 200)
			}
		}
		cubbytest.Eventually(t, "every secret is re-encrypted", func() bool {
			report, _ := a.Doctor()
			return strings.Contains(report, "Every secret is under the current key")
		})
		require.NoError(t, a.Stop())
		a.Settings["OLD_SECRET_KEYS"] = ""
		require.NoError(t, a.Start())
		assert.True(t, cubbytest.LogsIn(key.Get(page).Want(t, 200).Database().URL))
	})
}
