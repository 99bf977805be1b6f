// Package api_test drives one shared Cubby in local mode over HTTP. Each test has its own users.
package api_test

import (
	"strconv"
	"testing"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const (
	access      = cubbytest.AccessAPI
	byKey       = cubbytest.KeyAPI
	byCookie    = cubbytest.CookieAPI
	unknownID   = "01ARZ3NDEKTSV4RRFFQ69G5FAV"
	keptBackups = 2
)

var cubby *cubbytest.Cubby

func TestMain(m *testing.M) {
	cubby = cubbytest.Launch(cubbytest.Settings{
		"LOG_LEVEL":           "debug",
		"QUOTA_INTERVAL":      "1s",
		"FREE_STORAGE":        "4MiB",
		"KEEP_MANUAL_BACKUPS": strconv.Itoa(keptBackups),
	})
	cubby.TidyUp = true
	defer cubby.Close()
	m.Run()
}

func onEachEngine(t *testing.T, test func(t *testing.T, engine string)) {
	t.Helper()
	t.Parallel()
	for _, engine := range cubbytest.Engines {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			test(t, engine)
		})
	}
}
