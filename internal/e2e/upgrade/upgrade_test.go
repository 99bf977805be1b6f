// Package upgrade_test proves that what users stored with an earlier release opens whole in this one.
//
// Each testdata/formatN is a fixture: a data directory as that release left it, with its servers as
// logical dumps, and what the release itself answered about it. The test lays a fixture into a new
// data directory, starts this checkout's Cubby there, and expects the same answers.
//
// A released fixture is never made again or edited. If this test fails, mend Cubby.
// scripts/upgrade-fixture makes the fixture of a new format, through the make_*_test.go files.
package upgrade_test

import (
	"flag"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	access   = cubbytest.AccessAPI
	byKey    = cubbytest.KeyAPI
	byCookie = cubbytest.CookieAPI
)

// scripts/upgrade-fixture sets these.
var (
	release   = flag.String("release", "", "first make a fixture with this `binary`")
	commit    = flag.String("commit", "", "the commit that -release was built from")
	newFormat = flag.String("format", "", "the `number` of the format that -release stores")
)

func TestWhatAReleaseStoredOpensWhole(t *testing.T) {
	if *release != "" {
		makeFixture(t, filepath.Join("testdata", "format"+*newFormat))
	}
	fixtures, err := filepath.Glob(filepath.Join("testdata", "format*"))
	require.NoError(t, err)
	require.NotEmpty(t, fixtures)
	for _, fixture := range fixtures {
		t.Run(filepath.Base(fixture), func(t *testing.T) {
			t.Parallel()
			u := startOn(t, fixture)
			// The order matters: each step leaves traces that the ones before it would see.
			t.Run("cookies, tokens and keys get the answers that they got", u.checkAnswers)
			t.Run("the doctor finds nothing", u.checkDoctor)
			t.Run("the ledger is as it was", u.checkLedgers)
			t.Run("passwords log in", u.checkPasswords)
			t.Run("a suspension holds until it is lifted", u.checkSuspension)
			t.Run("connection strings open every value", u.checkDatabases)
			t.Run("tenants cannot reach each other", u.checkIsolation)
			t.Run("grants allow what they allowed", u.checkGrants)
			t.Run("backups download and restore, and deleted databases come back", u.checkBackups)
			t.Run("new work succeeds", u.checkNewWork)
			t.Run("backups restore in place, and stay verified", u.checkRestoresInPlace)
			t.Run("the doctor still finds nothing", u.checkDoctor)
			assert.NotContains(t, u.cubby.Output(), `"level":"ERROR"`, "background work must not stumble either")
		})
	}
}
