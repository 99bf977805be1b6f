package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheOpenAPIDocumentHasEveryRoute(t *testing.T) {
	t.Parallel()
	var served, described []string
	for _, route := range routes() {
		if path, isAPI := strings.CutPrefix(route.Path, access); isAPI {
			served = append(served, route.Method+" "+routeParameter.ReplaceAllString(path, "{$1}"))
		}
	}
	for path, item := range cubbytest.Spec().Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	assert.ElementsMatch(t, served, described)
	assert.Contains(t, cubby.Anonymous().Get("/api/openapi.yml").Want(t, 200).Body, "openapi: 3")
}
