package mariadb_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheckNamesTheStatementsThatEquipAnAdmin(t *testing.T) {
	f := setUp(t)
	weak := f.Admin
	weak.User, weak.Password, weak.Database = f.Plan(t).User+"_admin", "p@:/#%ss", ""
	operator := f.operator(t)
	operator.run(t, "CREATE USER "+weak.User+" IDENTIFIED BY '"+weak.Password+"'", "GRANT PROCESS ON *.* TO "+weak.User)

	_, err := newFixture(t, weak.Encode()).Engine.Check(t.Context())
	require.ErrorContains(t, err, "lacks CREATE USER, CONNECTION ADMIN ON *.* and SELECT ON `mysql`.*")
	_, fixes, _ := strings.Cut(err.Error(), "Run: ")
	operator.run(t, strings.Split(fixes, "; ")...)
	newFixture(t, weak.Encode()).Lifecycle(t) // Global rights reach only new connections.
}

// It changes the whole server, so it runs before the parallel tests.
func TestCheckWarnsOfUnsafeSettingsAndLeavesThem(t *testing.T) {
	f := external(t)
	warnings := func() []string {
		warnings, err := f.Engine.Check(t.Context())
		require.NoError(t, err)
		return warnings
	}
	require.Empty(t, warnings())

	operator := f.operator(t)
	for _, unsafe := range []string{
		"SET GLOBAL enforce_storage_engine = NULL",
		"SET GLOBAL innodb_file_per_table = OFF",
		"SET GLOBAL event_scheduler = ON",
		"SET GLOBAL local_infile = 1",
		"CREATE USER ''@'nowhere.invalid'",
		"GRANT SELECT ON `test\\_%`.* TO PUBLIC",
	} {
		operator.run(t, unsafe)
		found := warnings()
		require.Len(t, found, 1, unsafe)
		assert.Equal(t, found, warnings(), "a check mends nothing")
		_, fix, _ := strings.Cut(found[0], "Run: ")
		operator.run(t, fix)
		require.Empty(t, warnings(), fix)
	}
}

// It changes the whole server, so it runs before the parallel tests.
func TestCheckWarnsOfAServerWithoutNamedTimeZones(t *testing.T) {
	f := external(t)
	rename := func(from, to string) {
		require.NoError(t, server.Exec("UPDATE mysql.time_zone_name SET name = '"+to+"' WHERE name = '"+from+"'"))
	}
	rename("Europe/Paris", "Away")
	defer rename("Away", "Europe/Paris")
	// The server remembers each zone that it has used.
	server.Stop()
	require.NoError(t, server.Start())

	warnings, err := f.Engine.Check(t.Context())
	require.NoError(t, err)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "mariadb-tzinfo-to-sql /usr/share/zoneinfo | mariadb -u root mysql")
}
