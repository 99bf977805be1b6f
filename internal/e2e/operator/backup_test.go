package operator_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestImportsSurviveAKill(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, nil)
	owner := cubby.Admin(t)
	const row, added = "INSERT INTO notes VALUES ('x');\n", 2
	dumps := map[string]string{
		"postgres": row + "SELECT pg_sleep(2);\n" + row,
		"mariadb":  row + "COMMIT; DO SLEEP(2);\n" + row,
		"mongo":    strings.Repeat(`{"body":"x"}`+"\n", added),
	}
	databases, imports := map[string]cubbytest.Database{}, map[string]cubbytest.Response{}
	for _, engine := range cubbytest.Engines {
		databases[engine] = owner.NewDatabase(t, engine)
		require.True(t, cubbytest.Writes(databases[engine].URL))
	}
	start := func(engine, query string) {
		imports[engine] = owner.Cookie.Post(cubbytest.CookieAPI+"/databases/"+databases[engine].ID+"/imports"+query, dumps[engine]).Want(t, 202)
	}
	start("mariadb", "")
	store := cubby.Store(t)
	cubbytest.Eventually(t, "MariaDB's import has its snapshot", func() (has bool) {
		require.NoError(t, store.QueryRow(t.Context(), "SELECT EXISTS (SELECT FROM backups WHERE verified_at IS NOT NULL AND kind = 'snapshot')").Scan(&has))
		return has
	})
	start("postgres", "")
	start("mongo", "?collection=notes")
	cubbytest.Eventually(t, "Mongo's import has begun", func() bool {
		return owner.Cookie.Get(cubbytest.CookieAPI+"/operations/"+imports["mongo"].Text("data.operationId")).Text("data.status") != "queued"
	})
	cubby.Kill()

	cubby.Settings["BACKUP_INTERVAL"] = "1s"
	require.NoError(t, cubby.Start())
	for engine, db := range databases {
		assert.Empty(t, owner.Outcome(t, imports[engine]), engine)
		assert.Equal(t, 1+added, cubbytest.Records(t, db.URL), engine)
	}
	cubbytest.Eventually(t, "a daily backup is verified", func() bool {
		return owner.Cookie.Get(cubbytest.CookieAPI+"/databases/"+databases["mariadb"].ID+"/backups").Text(`data.backups.#(kind=="daily")#|#(status=="done").verifiedAt`) != ""
	})
}
