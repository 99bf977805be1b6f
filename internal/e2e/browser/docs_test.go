package browser_test

import "testing"

func TestSwaggerUICallsTheAPI(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	b.visit(cubby.URL + "/api/docs")
	b.see("Create, clone or restore a database")
	b.press("get \u200b/version") // Swagger UI puts a zero-width space before the slash.
	b.press("Try it out")
	b.press("Execute")
	b.see(`"api_version": "v1"`)
}
