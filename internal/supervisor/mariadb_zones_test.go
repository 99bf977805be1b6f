package supervisor_test

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// brokenConverter stops a load half-way, as a kill would.
const brokenConverter = `#!/bin/sh
echo "INSERT INTO time_zone_name VALUES ('Half', 1);"
echo "NOT SQL;"
`

// It sets the environment, so it runs before the parallel tests.
func TestMariaDBFollowsTheSystemsTimeZones(t *testing.T) {
	zoneinfo, path := t.TempDir(), testserver.TempDir(t)
	require.NoError(t, testserver.Seed(path, testserver.MariaDBFolder))
	var log bytes.Buffer
	dir, err := supervisor.Open(path, slog.New(slog.NewTextHandler(&log, nil)))
	require.NoError(t, err)
	defer dir.Close()
	server := dir.MariaDB(supervisor.Listen{})

	moveHomeTo := func(zone string) {
		rules, err := os.ReadFile(filepath.Join("/usr/share/zoneinfo", zone))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(zoneinfo, "Home"), rules, 0o600))
	}
	// start gives the hour at Home when it is midnight in UTC, and what the start logged.
	start := func() (int, string) {
		log.Reset()
		require.NoError(t, server.Start(t.Context()))
		hour, err := number(server.URL(), "SELECT HOUR(CONVERT_TZ('2020-07-01', '+00:00', 'Home'))")
		server.Stop()
		require.NoError(t, err)
		return hour, log.String()
	}

	t.Setenv("TZDIR", zoneinfo)
	moveHomeTo("Asia/Tokyo")
	hour, logged := start()
	assert.Equal(t, 9, hour)
	assert.Empty(t, logged)

	programs, usualPath := t.TempDir(), os.Getenv("PATH")
	require.NoError(t, os.WriteFile(filepath.Join(programs, "mariadb-tzinfo-to-sql"), []byte(brokenConverter), 0o700))
	t.Setenv("PATH", programs+":"+usualPath)
	_, logged = start()
	assert.Empty(t, logged, "zones that have not changed are not loaded again")

	moveHomeTo("Europe/Paris")
	hour, logged = start()
	assert.Equal(t, 9, hour, "a load that stops half-way leaves the old zones")
	assert.Contains(t, logged, "did not finish loading the time zones")

	t.Setenv("PATH", usualPath)
	hour, logged = start()
	assert.Equal(t, 2, hour)
	assert.Empty(t, logged)

	require.NoError(t, os.RemoveAll(zoneinfo))
	hour, logged = start()
	assert.Equal(t, 2, hour)
	assert.Contains(t, logged, "install tzdata")
}
