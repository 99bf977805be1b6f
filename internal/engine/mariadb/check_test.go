package mariadb_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// equipAdmin makes a weak admin, and gives it exactly what the check then asks for, in the complaint that it returns.
func (f *fixture) equipAdmin(t *testing.T) (*fixture, string) {
	t.Helper()
	weak := f.Admin
	weak.User, weak.Password, weak.Database = f.Plan(t).User+"_admin", "p@:/#%ss", ""
	operator := f.operator(t)
	operator.run(t, "CREATE USER "+weak.User+" IDENTIFIED BY '"+weak.Password+"'", "GRANT PROCESS ON *.* TO "+weak.User)

	_, err := newFixture(t, weak.Encode()).Engine.Check(t.Context())
	require.Error(t, err)
	_, fixes, _ := strings.Cut(err.Error(), "Run: ")
	operator.run(t, strings.Split(fixes, "; ")...)
	return newFixture(t, weak.Encode()), err.Error() // Global rights reach only new connections.
}

func TestCheckNamesTheStatementsThatEquipAnAdmin(t *testing.T) {
	equipped, complaint := setUp(t).equipAdmin(t)
	require.Contains(t, complaint, "lacks CREATE USER, CONNECTION ADMIN ON *.* and SELECT ON `mysql`.*")
	require.Contains(t, complaint, "DELETE HISTORY", "which is what RDS's master user lacks")
	equipped.Lifecycle(t)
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
		"GRANT FILE ON *.* TO PUBLIC",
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

// On MariaDB 11.3 and later these rights are fewer than ALL, as are those of an admin from before an upgrade.
func TestAnAdminWithTheNamedRightsServesATenantThatHasAll(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	named, _ := f.equipAdmin(t)

	for _, mode := range []engine.Mode{engine.NoGrowth, engine.Writable} {
		tenant = named.SetMode(t, tenant, mode)
		drift, err := named.Engine.Inspect(t.Context(), tenant)
		require.NoError(t, err)
		assert.Empty(t, drift)
	}
	named.Guest(t, tenant)
}
