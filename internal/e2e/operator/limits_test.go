package operator_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestRateLimitIsPerAccountOnEveryAPI(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, onlyMariaDB(t, cubbytest.Settings{"RATE_LIMIT": "5"}))
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")

	first := key.Get(byKey+"/databases").Want(t, 200).Header
	assert.Equal(t, "5", first.Get("X-RateLimit-Limit"))
	assert.Equal(t, "3", first.Get("X-RateLimit-Remaining"))
	reset, err := strconv.ParseInt(first.Get("X-RateLimit-Reset"), 10, 64)
	require.NoError(t, err)
	assert.WithinDuration(t, time.Now(), time.Unix(reset, 0), time.Minute)
	user.Usage(t)
	user.Token.Get(access+"/auth/me").Want(t, 200)
	assert.Equal(t, "0", key.Get(byKey+"/databases").Want(t, 200).Header.Get("X-RateLimit-Remaining"))

	key.Get(byKey+"/databases").WantCode(t, 429, "RATE_LIMITED")
	user.Cookie.Get(byCookie+"/usage").WantCode(t, 429, "RATE_LIMITED")
	refused := user.Token.Get(access+"/auth/me").Want(t, 429)
	assert.Equal(t, "rate_limit_exceeded", refused.Text("error"))
	assert.Positive(t, refused.Int("retry_after"))

	user.Set(t, `{"rate_limit_exempt":true}`)
	key.Get(byKey+"/databases").Want(t, 200)
}

func TestAnOutageKeepsSizesAndDelaysASuspension(t *testing.T) {
	t.Parallel()
	server := ownServer(t, testserver.MariaDB)
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{"MARIADB_URL": server.AdminURL, "QUOTA_INTERVAL": "1s"}))
	user := cubby.NewUser(t)
	db, other := user.NewDatabase(t, "mariadb"), user.NewDatabase(t, "postgres")
	const written = 20_000_000
	require.NoError(t, cubbytest.Connect(t, db.URL).Write(written))
	cubbytest.Eventually(t, "the new size shows", func() bool { return user.Listed(t, db).Get("sizeBytes").Int() >= written })

	server.Stop()
	cubbytest.Eventually(t, "the outage shows", func() bool { return user.Listed(t, db).Get("serverDown").Bool() })
	awaitSweep := func() {
		last := user.Listed(t, other).Get("sizeRefreshedAt").Str
		cubbytest.Eventually(t, "a sweep passes", func() bool { return user.Listed(t, other).Get("sizeRefreshedAt").Str != last })
	}
	awaitSweep()
	before := user.Listed(t, db).Raw
	awaitSweep()
	assert.Equal(t, before, user.Listed(t, db).Raw)

	user.Set(t, `{"suspended":true}`)
	assert.False(t, cubbytest.LogsIn(other.URL))
	require.NoError(t, server.Start())
	cubbytest.Eventually(t, "the suspension completes", func() bool { return !cubbytest.LogsIn(db.URL) })
	user.Set(t, `{"suspended":false}`)
	assert.True(t, cubbytest.Writes(db.URL))
}
