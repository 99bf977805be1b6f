package operator_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestSeveralServers(t *testing.T) {
	t.Parallel()
	second := ownServer(t, testserver.MariaDB)
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{
		"STATEMENT_TIMEOUT": "1s",
		"POSTGRES_URL":      "",
		"DRIFT_INTERVAL":    "0", // The sweep at start-up could come late, and repair what the doctor ought to find.
	}))
	const servers = access + "/servers"
	user := cubby.Admin(t)
	admin := user.Token

	wrong := admin.Post(servers, `{"url":"mysql://provisioner:not-the-password@%s"}`, second.Addr()).Want(t, 400)
	assert.Contains(t, wrong.Body, "Access denied")
	assert.NotContains(t, wrong.Body, "not-the-password")
	admin.Post(servers, `{"url":%q}`, mariadb.AdminURL).Want(t, 409)
	added := admin.Post(servers, `{"name":"second","url":%q,"public_host":"localhost"}`, second.AdminURL).Want(t, 201)
	secondPath := servers + "/" + added.Text("uid")
	assert.NotContains(t, admin.Get(servers).Want(t, 200).Body, "4dmin", "a part of the password that escaping leaves alone")
	onSecond := func(db cubbytest.Database) bool {
		return strings.Contains(db.URL, fmt.Sprint("@localhost:", second.Port))
	}

	first, placed := user.NewDatabase(t, "mariadb"), user.NewDatabase(t, "mariadb")
	require.False(t, onSecond(first))
	require.True(t, onSecond(placed), "the emptier server gets the next")
	require.True(t, cubbytest.Writes(placed.URL))
	admin.Post(servers, `{"url":%q}`, byAnotherName(second)).Want(t, 409)
	admin.Put(secondPath, `{"url":%q}`, byAnotherName(mariadb)).Want(t, 409)
	admin.Put(secondPath, `{"draining":true}`).Want(t, 200)
	for range 2 {
		assert.False(t, onSecond(user.NewDatabase(t, "mariadb")))
	}
	admin.Put(servers+"/"+admin.Get(servers).Text("servers.0.uid"), `{"capacity":3}`).Want(t, 200)
	user.Cookie.Post(byCookie+"/databases", `{"name":"a"}`).WantCode(t, 503, "ENGINE_UNAVAILABLE")
	admin.Delete(secondPath+"?forget=true").Want(t, 409)

	t.Run("the watchdog ends a tenant's statement and not an operator's", func(t *testing.T) {
		tenant, err := testserver.OpenMariaDB(placed.URL)
		require.NoError(t, err)
		defer tenant.Close()
		super, err := testserver.OpenMariaDB(second.SuperURL)
		require.NoError(t, err)
		defer super.Close()
		var operator errgroup.Group
		var interrupted bool
		operator.Go(func() error { return super.QueryRow("SELECT SLEEP(3)").Scan(&interrupted) })
		err = tenant.QueryRow("SELECT SUM(CRC32(seq)) FROM seq_1_to_1000000000").Scan(new(string))
		assert.ErrorContains(t, err, "interrupted")
		assert.NoError(t, operator.Wait())
		assert.False(t, interrupted)
	})

	t.Run("drift is reported, and repaired where that is safe", func(t *testing.T) {
		const stranger = "um_0000000000_1"
		require.NoError(t, second.Exec("CREATE DATABASE "+stranger, "SET PASSWORD FOR "+placed.DBUser+" = PASSWORD('my own')"))
		require.NoError(t, mariadb.Exec("DROP DATABASE "+first.DBName))
		report, healthy := cubby.Doctor()
		assert.False(t, healthy)
		for _, finding := range []string{stranger + " (unknown)", placed.DBName + " (drifted)", first.DBName + " (vanished)"} {
			assert.Contains(t, report, finding)
		}
		require.False(t, cubbytest.LogsIn(placed.URL), "the doctor changes nothing")

		user.Cookie.Post("/admin/servers/sweep", "").Want(t, 303)
		cubbytest.Eventually(t, "the sweep is done", func() bool {
			return strings.Contains(user.Cookie.Get("/admin/servers").Body, stranger)
		})
		assert.True(t, cubbytest.Writes(placed.URL))
		assert.NoError(t, second.Exec("USE "+stranger))
		user.Cookie.Post("/dashboard/database/"+first.ID+"/check", "").Want(t, 409)
		assert.Error(t, mariadb.Exec("USE "+first.DBName))

		require.NoError(t, second.Exec("REVOKE INSERT ON `"+strings.ReplaceAll(placed.DBName, "_", `\_`)+"`.* FROM "+placed.DBUser))
		checked := user.Cookie.Post("/dashboard/database/"+placed.ID+"/check", "").Want(t, 303)
		assert.Contains(t, checked.Header.Get("Set-Cookie"), "Repaired")
		assert.True(t, cubbytest.Writes(placed.URL))
	})

	t.Run("a hung server costs only its own callers, and a dead one can be forgotten", func(t *testing.T) {
		assert.Equal(t, map[int]int{201: 1, 409: 3}, cubbytest.Race(4, func(int) cubbytest.Response {
			return admin.Post(servers, `{"url":%q}`, postgres.AdminURL)
		}), "a server that is added several times at once is there once")
		second.Pause()
		var hung sync.WaitGroup
		hung.Go(func() {
			assert.Equal(t, map[int]int{503: 30}, cubbytest.Race(30, func(int) cubbytest.Response {
				return user.Cookie.Post(byCookie+"/databases/"+placed.ID+"/rotate", "")
			}))
		})
		assert.True(t, cubbytest.Writes(user.NewDatabase(t, "postgres").URL))
		hung.Wait()
		assert.Equal(t, "degraded", cubby.Anonymous().Get(access+"/health").Text("engines.mariadb"))

		second.Stop()
		admin.Delete(secondPath).Want(t, 409)
		admin.Delete(secondPath+"?forget=true").Want(t, 200)
		user.Cookie.Get(byCookie+"/databases/"+placed.ID).Want(t, 404)
		assert.Equal(t, 4, user.Usage(t).Int("data.slots.used"))
	})

	t.Run("logs are JSON with request ids", func(t *testing.T) {
		requestID := admin.Get(secondPath).Want(t, 404).Header.Get("X-Request-Id")
		cubbytest.Eventually(t, "the line is written", func() bool {
			return strings.Contains(cubby.Output(), `"request_id":"`+requestID+`"`)
		})
		const counted = `cubby_http_request_duration_seconds_count{route="/api/v1/servers/:id",status="404"} 1`
		assert.Contains(t, admin.Get("/metrics").Body, counted)
	})
}

// byAnotherName is a server's admin URL with its host spelt differently.
func byAnotherName(server *testserver.Server) string {
	return strings.Replace(server.AdminURL, "127.0.0.1", "localhost", 1)
}
