package upgrade_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// upgraded is this checkout's Cubby, running on what a release stored.
type upgraded struct {
	cubby     *cubbytest.Cubby
	old       manifest
	exchanges []exchange
	moved     move
}

// startOn lays a fixture into a new data directory, and starts Cubby there.
//
// A fixture does not age. Logins, keys, grants, scratch and deleted databases, operations and
// idempotency keys all end by a timestamp in the store, and backups fall due by one. So every
// timestamp there is moved forward by the fixture's age: to Cubby, the release stopped a moment ago.
// Two kinds of time cannot be moved:
//   - Ids hold the time of their making. The log is pruned by id, so its retention is set to the
//     longest there is. The other ids that are read for their age, those of uploads and temporary
//     logins, belong to unfinished work, and a fixture has none.
//   - A cookie holds the time of its signing. Cubby gives cookies no maximum age, and leaves their
//     end to the session's row.
func startOn(t *testing.T, fixture string) *upgraded {
	u := &upgraded{
		old:       decodeAll[manifest](t, filepath.Join(fixture, manifestFile))[0],
		exchanges: decodeAll[exchange](t, filepath.Join(fixture, exchangesFile)),
	}
	u.cubby = cubbytest.Prepare(t, withRememberedPorts(cubbytest.Settings{
		"ADMIN_PASSWORD": "",
		"LOG_RETENTION":  "36500d",
		"DRIFT_INTERVAL": "0", // A sweep would repair what the doctor ought to find.
	}))
	require.NoError(t, os.CopyFS(u.cubby.Data, os.DirFS(filepath.Join(fixture, dataFolder))))
	state := u.cubby.State(t)
	withServers(t, u.cubby.Data, func(urls map[string]string) {
		loadDumps(t, fixture, urls)
		u.moved = move{age: time.Since(u.old.StoppedAt).Truncate(time.Second), ports: choosePorts(t, state.Ports)}
		require.NoError(t, runScript(urls[storeServer], []byte(u.moved.storeScript())))
	})
	for _, server := range serverNames {
		require.DirExists(t, filepath.Join(u.cubby.Data, server, "data"), "this is where releases have kept it")
	}

	for name, old := range state.Ports {
		state.Ports[name] = u.moved.ports[old]
	}
	// Writing the file anew also removes whatever this checkout's code added while it made the servers.
	content, err := json.Marshal(state)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(u.cubby.Data, "state.json"), content, 0o600))
	require.NoError(t, u.cubby.Start())
	return u
}

// withRememberedPorts unsets the settings for ports, so that Cubby takes them from state.json.
func withRememberedPorts(settings cubbytest.Settings) cubbytest.Settings {
	for _, engine := range cubbytest.Engines {
		settings[strings.ToUpper(engine)+"_PORT"] = ""
		settings["GATEWAY_"+strings.ToUpper(engine)+"_PORT"] = ""
	}
	return settings
}

func loadDumps(t *testing.T, fixture string, urls map[string]string) {
	var loads errgroup.Group
	for server, url := range urls {
		dump := readFile(t, dumpFile(fixture, server))
		loads.Go(func() error { return runScript(url, dump) })
	}
	require.NoError(t, loads.Wait())
}

// choosePorts finds a free port for each that the release remembered, which may be taken here.
func choosePorts(t *testing.T, remembered map[string]int) map[int]int {
	ports := map[int]int{}
	for _, old := range remembered {
		port, err := cubbytest.FreePort()
		require.NoError(t, err)
		ports[old] = port
	}
	return ports
}

// shiftTimes adds a number of seconds to every timestamp in the store. Triggers are off, because
// the ledger's refuses any change.
const shiftTimes = `
	SET session_replication_role = replica;
	SELECT format('UPDATE %%I SET %%s', table_name, string_agg(format('%%I = %%1$I + interval ''%d s''', column_name), ', '))
	FROM information_schema.columns WHERE table_schema = 'public' AND data_type = 'timestamp with time zone'
	GROUP BY table_name \gexec
`

// storeScript makes the move in the release's store, before it is migrated.
func (m move) storeScript() string {
	script := fmt.Sprintf(shiftTimes, int64(m.age.Seconds()))
	// A fixture's registered databases are on its own local servers.
	script += "UPDATE registered_databases SET port = CASE port"
	for old, now := range m.ports {
		script += fmt.Sprintf(" WHEN %d THEN %d", old, now)
	}
	return script + " END;"
}
