package testserver

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestServer(t *testing.T) {
	for name, tc := range map[string]struct {
		start                  func() (*Server, error)
		allowed, superuserOnly string
	}{
		"postgres": {start: Postgres, allowed: "CREATE DATABASE up_x_1", superuserOnly: "SELECT * FROM pg_authid"},
		"mariadb":  {start: MariaDB, allowed: "CREATE DATABASE um_x_1", superuserOnly: "FLUSH STATUS"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, err := tc.start()
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, s.Close()) })
			asAdmin := func(statement string) error { return s.exec(t.Context(), s.AdminURL, statement) }

			require.NoError(t, asAdmin(tc.allowed))
			require.ErrorContains(t, asAdmin(tc.superuserOnly), "denied")
			require.NoError(t, s.Exec(tc.superuserOnly))
			if name == "postgres" {
				require.NoError(t, s.exec(t.Context(), s.NewDatabase(t), "CREATE TABLE t (n int)"))
			}

			s.Pause()
			brief, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
			defer cancel()
			require.ErrorIs(t, s.exec(brief, s.AdminURL, "SELECT 1"), context.DeadlineExceeded)
			s.Resume()
			require.NoError(t, asAdmin("SELECT 1"))

			s.Stop()
			require.ErrorContains(t, asAdmin("SELECT 1"), "refused")
			require.NoError(t, s.Start())
			require.ErrorContains(t, asAdmin(tc.allowed), "exists")
		})
	}
}
