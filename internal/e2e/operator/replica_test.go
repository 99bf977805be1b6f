package operator_test

import (
	"maps"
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
	a, b := cubbytest.Start(t, settings), cubbytest.Start(t, settings)
	replicas := []*cubbytest.Cubby{a, b}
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

	databasePath := byKey + "/databases/" + user.Usage(t).Text("data.databases.0.id")
	t.Run("either can die, which also lets the secret key roll", func(t *testing.T) {
		newKey := secret.NewKey().Encode()
		// First every replica learns to read the new key, and only then does any write with it.
		rolls := []cubbytest.Settings{
			{"SECRET_KEY": oldKey, "OLD_SECRET_KEYS": newKey},
			{"SECRET_KEY": newKey, "OLD_SECRET_KEYS": oldKey},
		}
		for _, keys := range rolls {
			for i, replica := range replicas {
				survivor := replicas[1-i]
				replica.Kill()
				rotated := key.At(survivor).Post(databasePath+"/rotate", "").Want(t, 200).Database()
				maps.Copy(replica.Settings, keys)
				require.NoError(t, replica.Start())
				assert.Equal(t, rotated, key.At(replica).Get(databasePath).Want(t, 200).Database())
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
		assert.True(t, cubbytest.LogsIn(key.Get(databasePath).Want(t, 200).Database().URL))
	})
}
