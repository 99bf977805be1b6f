package browser_test

import (
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// loggedInWithoutJavaScript is loggedIn for a browser that runs none of the page's scripts.
func loggedInWithoutJavaScript(t *testing.T, user *cubbytest.User, path string) *tab {
	t.Helper()
	b := newTab(t)
	disabled := emulation.SetScriptExecutionDisabledParams{Value: true}
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, disabled)
	require.NoError(t, err)
	b.visit(cubby.URL + path)
	require.False(t, eval[bool](b, `"htmx" in window`))
	b.logIn(user.Name, user.Password)
	b.at(path)
	return b
}

func TestFormsWorkWithoutJavaScript(t *testing.T) {
	t.Parallel()
	b := loggedInWithoutJavaScript(t, cubby.NewUser(t), home)

	b.press("New database")
	b.fill("name", "-plain")
	b.press("Create database")
	b.see("must start with a letter or digit")
	b.fill("name", "plain")
	b.press("Create database")
	b.press("Reveal password")
	first := b.text(".boxed [data-secret]")
	requireConnects(t, first)

	b.press("Settings")
	b.press("Rotate password")
	b.see("Rotate the password?")
	b.press("Rotate password")
	b.see("has a new password")
	requireRefused(t, first)

	b.press("Settings")
	b.press("Delete database")
	b.fill("confirm", "plain")
	b.press("Delete database")
	b.see("Create your first database")

	b.press("API keys")
	b.press("New key")
	b.press("Create key")
	cubby.Anonymous().Bearer(b.text("[data-secret]")).Get(cubbytest.KeyAPI+"/databases").Want(t, 200)
	b.press("Done")
	b.see("1 of 2 active")
}
