package browser_test

import (
	"fmt"
	"sync"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"
)

// inReach is a script for where a person can act: in the dialog if one is open, and else anywhere.
const inReach = `(document.querySelector("dialog[open]") ?? document)`

// clipboard is locked while it is in use, since all tabs share Chromium's.
var clipboard sync.Mutex

// press clicks the visible button, link, label or summary of that name, in the dialog if one is open.
func (b *tab) press(name string) {
	b.t.Helper()
	element := fmt.Sprintf(`[...%s.querySelectorAll("a, button, label, summary, :is(a, label) strong")]
		.find((e) => e.checkVisibility() && (e.ariaLabel ?? e.textContent.trim()) === %s)`, inReach, quote(name))
	b.until(element)
	at := eval[[2]float64](b, `((e) => {
		e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(`+element+`)`)
	run(b, chromedp.MouseClickXY(at[0], at[1]))
}

// fill replaces the text of the named input.
func (b *tab) fill(name, text string) {
	b.t.Helper()
	element := fmt.Sprintf(`document.querySelector('input[name=%q]')`, name)
	b.until(element + "?.checkVisibility()")
	eval[bool](b, "((e) => (e.focus(), e.select(), true))("+element+")")
	_, err := chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: text})
	require.NoError(b.t, err)
}

// copy presses "Copy what", then pastes to learn what the clipboard holds.
func (b *tab) copy(what string) string {
	b.t.Helper()
	clipboard.Lock()
	defer clipboard.Unlock()
	b.press("Copy " + what)
	b.until(fmt.Sprintf(`document.querySelector('[aria-label=%q][data-copied]:not([aria-busy])')`, "Copy "+what))
	eval[bool](b, `(() => {
		window.pasted = "";
		document.addEventListener("paste", (e) => (window.pasted = e.clipboardData.getData("text/plain")), {once: true});
		return true;
	})()`)
	paste := input.DispatchKeyEventParams{Type: "keyDown", Commands: []string{"paste"}}
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, paste)
	require.NoError(b.t, err)
	b.until("window.pasted")
	return eval[string](b, "window.pasted")
}

// choose picks the option with that text in the named select.
func (b *tab) choose(name, option string) {
	b.t.Helper()
	element := fmt.Sprintf(`[...%s.querySelectorAll('select[name=%q] option')]
		.find((o) => o.text === %s)`, inReach, name, quote(option))
	b.until(element)
	eval[bool](b, element+".selected = true")
}
