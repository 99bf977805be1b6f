package trial_test

import (
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestATrialNamesWhatIsWrongWithPostgreSQL(t *testing.T) {
	t.Parallel()
	server := ownServer(t, testserver.PostgresWithTLS)
	super, err := pgx.Connect(t.Context(), server.SuperURL)
	require.NoError(t, err)
	defer super.Close(t.Context())
	var rulesFile string
	require.NoError(t, super.QueryRow(t.Context(), "SHOW hba_file").Scan(&rulesFile))

	t.Run("a URL that asks for a writable server is no fault", func(t *testing.T) {
		tried := newTrial(t, engine.Postgres, server.AdminURL+"&target_session_attrs=read-write")
		require.Empty(t, tried.Run(t.Context()).Failures())
	})

	for name, c := range map[string]struct {
		rule string
		want trial.Step
	}{
		"it trusts everyone": {
			"host all all 127.0.0.1/32 trust",
			trial.Step{Name: trial.Login, Outcome: trial.Breached, Problem: "wrong password could read", Fix: "replace trust"},
		},
		"it trusts those who use TLS": {
			"hostssl all all 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256",
			trial.Step{Name: trial.Login, Outcome: trial.Breached, Problem: "wrong password could read"},
		},
		"it lets in only the admin": {
			"host all " + testserver.AdminUser + " 127.0.0.1/32 scram-sha-256",
			trial.Step{Name: trial.Write, Outcome: trial.Failed, Problem: "no pg_hba.conf entry", Fix: "host all all"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			require.NoError(t, os.WriteFile(rulesFile, []byte(c.rule+"\n"), 0o600))
			// The server reads its rules again before it takes another connection.
			_, err := super.Exec(t.Context(), "SELECT pg_reload_conf()")
			require.NoError(t, err)
			report := requireFirstFailure(t, newTrial(t, engine.Postgres, server.AdminURL), c.want)
			require.False(t, report.ProvesIsolation())
		})
	}
}
