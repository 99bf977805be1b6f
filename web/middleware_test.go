package web

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
)

func TestAFailedRequestIsLoggedBrieflyAndWithoutTenantsData(t *testing.T) {
	t.Parallel()
	var lines strings.Builder
	log := slog.New(slog.NewTextHandler(&lines, nil))
	router := fiber.New(fiberConfig(Options{}, log))
	router.Use(recoverPanic(log))
	router.Get("/api/refused", func(*fiber.Ctx) error { return fault.New(fault.Invalid, "private").LoggedAs("code 22P02") })
	router.Get("/api/broken", func(*fiber.Ctx) error { panic("a bug") })

	for path, status := range map[string]int{
		"/api/refused?private": 400,
		"/api/broken":          500,
		"/api/v1/db/databases/1/collections/private/documents/private": 404,
		"/api/" + strings.Repeat("x", maxLoggedBytes) + "private":      404,
	} {
		answer, err := router.Test(httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil), -1)
		require.NoError(t, err)
		answer.Body.Close()
		assert.Equal(t, status, answer.StatusCode, path)
	}
	assert.NotContains(t, lines.String(), "private")
	assert.Contains(t, lines.String(), "code 22P02")
	assert.Contains(t, lines.String(), "middleware_test.go", "a panic is logged with its stack")
}
