package upgrade_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// maker fills a release with data, and notes what the release hands out and answers.
type maker struct {
	t     *testing.T
	cubby *cubbytest.Cubby
	// Alice is on Prime and owns most of the data. Bob is on Free and is her grantee. Sam ends up suspended.
	admin, alice, bob, sam *cubbytest.User
	projectID              string
	// shops are alice's databases with awkward data, by engine.
	shops map[string]cubbytest.Database
	// keys names the callers that are keys.
	keys []string
	// These are ids to ask about later.
	operations, liveGrants []string

	manifest  manifest
	exchanges []exchange
}

// makeFixture runs the release and saves a fixture. It asks its questions only after the data has
// been saved, so that the test, which asks them again, starts from the very same state.
func makeFixture(t *testing.T, fixture string) {
	require.NoDirExists(t, fixture, "a released fixture must never change")
	m := &maker{
		t:        t,
		cubby:    cubbytest.Prepare(t, withRememberedPorts(cubbytest.Settings{})),
		shops:    map[string]cubbytest.Database{},
		manifest: manifest{Commit: *commit, Callers: map[string]header{}},
	}
	m.cubby.Release = *release
	require.NoError(t, m.cubby.Start())
	m.fill()
	require.NoError(t, m.cubby.Stop())
	m.manifest.StoppedAt = time.Now().UTC()

	// The fixture takes its place only when it is whole.
	draft := t.TempDir()
	saveFiles(t, m.cubby.Data, filepath.Join(draft, dataFolder))
	saveServers(t, m.cubby.Data, draft)
	require.NoError(t, m.cubby.Start())
	m.ask()
	require.NoError(t, m.cubby.Stop())
	encodeAll(t, filepath.Join(draft, manifestFile), "\t", m.manifest)
	encodeAll(t, filepath.Join(draft, exchangesFile), "", m.exchanges...)
	require.NoError(t, os.CopyFS(fixture, os.DirFS(draft)))
}

// encodeAll writes JSON values to a file. Without an indent, each has one line.
func encodeAll[T any](t *testing.T, path, indent string, values ...T) {
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	for _, value := range values {
		require.NoError(t, encoder.Encode(value))
	}
	require.NoError(t, os.WriteFile(path, content.Bytes(), 0o644))
}
