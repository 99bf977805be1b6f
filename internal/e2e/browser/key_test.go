package browser_test

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestManagingKeys(t *testing.T) {
	t.Parallel()
	const (
		list   = cubbytest.KeyAPI + "/databases"
		markup = `<img src=x>"'&amp;<b>`
	)
	user := cubby.NewUser(t)
	key := user.NewKey(t, `{"label":"deploy"}`)
	user.NewKey(t, `{"label":"laptop"}`)
	b := loggedIn(t, user, keysPage)
	b.see("2 of 2 active")

	b.press("New key")
	b.fill("label", "third")
	b.press("Create key")
	b.see("Disable or delete one first")
	assert.Equal(t, "third", eval[string](b, `document.querySelector("[name=label]").value`))
	b.press("Cancel")

	b.press("Disable deploy")
	b.see("1 of 2 active")
	key.Get(list).WantCode(t, 401, "KEY_DISABLED")
	b.audit("keys")

	third := user.NewKey(t, "")
	b.press("Enable deploy")
	assert.Contains(t, b.text(".flash.failure"), "Disable or delete one first")
	user.Cookie.Delete(cubbytest.CookieAPI+"/keys/"+third.ID).Want(t, 200)
	b.press("Enable deploy")
	b.see("Enabled “deploy”")
	key.Get(list).Want(t, 200)

	b.press("Edit deploy")
	b.fill("label", markup)
	b.press("Save")
	b.see("Saved the key")
	assert.Equal(t, markup, b.text("td strong"))

	b.press("Rotate " + markup)
	assert.Equal(t, markup, b.text("dialog strong"))
	b.press("Rotate key")
	rotated := cubby.Anonymous().Bearer(b.text("dialog [data-secret]"))
	rotated.Get(list).Want(t, 200)
	key.Get(list).WantCode(t, 401, "BAD_KEY")
	b.press("Done")
	oldPrefix := key.Value[:len("hepgg_db_0000")]
	b.until(`!document.querySelector("dialog[open]") && !document.body.innerText.includes(` + quote(oldPrefix) + `)`)

	b.press("Delete " + markup)
	b.press("Delete key")
	b.see("Deleted “" + markup + "”")
	rotated.Get(list).WantCode(t, 401, "BAD_KEY")
}

func TestFormIsSentOnceHoweverOftenItIsSubmitted(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	b := loggedIn(t, user, keysPage)
	b.press("New key")
	b.fill("label", "once")
	assert.True(t, eval[bool](b, `((form) => {
		for (let i = 0; i < 3; i++) form.requestSubmit();
		return form.matches(".htmx-request");
	})(document.querySelector("dialog form"))`), "the form shows that it is working")
	b.see("Your API key")
	run(b, chromedp.KeyEvent(kb.Escape))
	b.see("1 of 2 active")
}
