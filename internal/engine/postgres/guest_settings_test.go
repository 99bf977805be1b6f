package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestAGuestGetsNoSettingThatOnlyAnOperatorCouldGive(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	guest := f.admitted(t, tenant, engine.Read)
	alter := "ALTER ROLE " + tenant.User + " SET "
	f.operator(t, "postgres").run(t,
		alter+"timezone = 'Asia/Tokyo'", alter+"app.is_admin = on", alter+"lo_compat_privileges = on",
		alter+"session_replication_role = replica")

	host := f.Engine.(engine.SettingsHost)
	require.NoError(t, host.ShareSettings(t.Context(), tenant, guest.User))
	assert.Equal(t, "{TimeZone=Asia/Tokyo}",
		f.as(t, guest).text(t, "SELECT rolconfig::text FROM pg_roles WHERE rolname = current_user"))
	assert.NoError(t, host.ShareSettings(t.Context(), tenant, guest.User+"x"), "a lost login is made afresh only after this")
}

func TestAGuestGetsTheOtherSettingsWhenOneIsStale(t *testing.T) {
	f := setUp(t)
	tenant := f.Create(t)
	guest := f.admitted(t, tenant, engine.Read)
	f.operator(t, "postgres").run(t, "ALTER ROLE "+tenant.User+" SET timezone = 'UTC'",
		"UPDATE pg_db_role_setting SET setconfig = '{TimeZone=Gone/Zone,lock_timeout=7s}' "+
			"WHERE setdatabase = 0 AND setrole = '"+tenant.User+"'::regrole")

	require.NoError(t, f.Engine.(engine.SettingsHost).ShareSettings(t.Context(), tenant, guest.User))
	assert.Equal(t, "7s", f.as(t, guest).text(t, "SHOW lock_timeout"))
}
