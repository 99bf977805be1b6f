package operator_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestAServerInTheSettingsTakesNoDatabaseUntilItKeepsTenantsApart(t *testing.T) {
	t.Parallel()
	server := ownServer(t, testserver.MariaDB)
	require.NoError(t, server.Exec("GRANT SELECT ON *.* TO PUBLIC"))
	cubby := cubbytest.Start(t, external(t, cubbytest.Settings{"MARIADB_URL": server.AdminURL, "POSTGRES_URL": ""}))
	admin := cubby.Admin(t)

	refused := admin.Cookie.Post(byCookie+"/databases", `{"name":"a"}`)
	refused.WantCode(t, 503, "ENGINE_UNAVAILABLE")
	assert.Contains(t, refused.Body, "does not keep them apart")

	report, err := cubby.Command("doctor", "--trial").CombinedOutput()
	assert.Error(t, err)
	assert.Regexp(t, `FINDING MariaDB failed its trial.*reach each other.*could read.*FOR PUBLIC`, string(report))
	servers := admin.Token.Get(access+"/servers").Want(t, 200)
	assert.Equal(t, "breached", servers.Text("servers.0.trial.steps.2.outcome"))
	assert.Contains(t, admin.Cookie.Get("/admin/servers").Body, "Unsafe")
	assert.Contains(t, admin.Cookie.Get("/admin/servers/"+servers.Text("servers.0.uid")+"/trial").Body, "FOR PUBLIC")

	require.NoError(t, server.Exec("REVOKE SELECT ON *.* FROM PUBLIC"))
	tried := admin.Token.Post(access+"/servers/"+servers.Text("servers.0.uid")+"/trial", "").Want(t, 200)
	assert.Equal(t, "true", tried.Text("trial.passed"))
	assert.True(t, cubbytest.Writes(admin.NewDatabase(t, "mariadb").URL))
	output, healthy := cubby.Doctor()
	assert.True(t, healthy, output)
}
