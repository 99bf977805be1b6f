// Package browser_test drives the dashboard of a real Cubby in Chromium.
package browser_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const patience = 30 * time.Second

// chromium is shared, since starting it costs more than most tests do. So is its clipboard.
var (
	chromium  context.Context
	clipboard sync.Mutex
)

func startChromium() (stop func()) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		// Each window would otherwise start renderers for a toolbar that nobody sees.
		chromedp.Flag("disable-features", "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI"),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	chromium, _ = chromedp.NewContext(allocator)
	if err := chromedp.Do(chromium); err != nil {
		panic("Chromium must be installed: " + err.Error())
	}
	return stop
}

// tab has cookies of its own, and is used as a person would: by the names on the screen.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// newTab opens one. The test fails if a page logs an error, which includes any CSP violation.
func newTab(t *testing.T) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(chromium, chromedp.WithNewBrowserContext())
	messages, drained := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(drained)
		for message, err := range messages {
			if err != nil {
				return
			}
			// Chromium logs every refusal, such as a form's 400, as an error.
			refusal := message.Source == "network" && strings.Contains(message.Text, "status of 4") && !strings.Contains(message.URL, "/static/")
			if message.IsException() || message.Type == "error" && !refusal {
				t.Errorf("console: %s (%s)", message.Text, message.URL)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-drained
	})
	require.NoError(t, chromedp.Do(ctx))
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	require.NoError(t, err)
	b := &tab{t: t, ctx: ctx}
	b.look(light)
	return b
}

func try[T any](b *tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

func run[T any](b *tab, action chromedp.Action[T]) T {
	b.t.Helper()
	result, err := try(b, action)
	require.NoError(b.t, err)
	return result
}

func eval[T any](b *tab, script string) T {
	b.t.Helper()
	return run(b, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

func quote(s string) string {
	quoted, _ := json.Marshal(s) // A string always encodes.
	return string(quoted)
}

// until waits for a condition on a loaded page with no request under way. It survives navigations.
func (b *tab) until(condition string) {
	b.t.Helper()
	script := `document.readyState === "complete" && !document.querySelector(".htmx-request, .htmx-settling") && Boolean(` + condition + `)`
	if !assert.Eventually(b.t, func() bool {
		met, err := try(b, chromedp.Evaluate[bool](script))
		return err == nil && met
	}, patience, 20*time.Millisecond) {
		b.t.Fatalf("never true: %s\nat %s:\n%s", condition, eval[string](b, "location.href"), eval[string](b, "document.body.innerText"))
	}
}

func (b *tab) visit(url string) {
	b.t.Helper()
	run(b, chromedp.Navigate(url))
}

func (b *tab) see(text string) {
	b.t.Helper()
	b.until("document.body.innerText.includes(" + quote(text) + ")")
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	element := "document.querySelector(" + quote(selector) + ")"
	b.until(element)
	return eval[string](b, element+".textContent")
}

func (b *tab) html() string {
	b.t.Helper()
	return eval[string](b, "document.documentElement.outerHTML")
}

// press clicks the visible button, link or label of that name, in the dialog if one is open.
func (b *tab) press(name string) {
	b.t.Helper()
	element := fmt.Sprintf(`[...(document.querySelector("dialog[open]") ?? document).querySelectorAll("a, button, label, label strong")]
		.find((e) => e.checkVisibility() && (e.ariaLabel ?? e.textContent.trim()) === %s)`, quote(name))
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
	_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Commands: []string{"paste"}})
	require.NoError(b.t, err)
	b.until("window.pasted")
	return eval[string](b, "window.pasted")
}

// choose picks the option with that text in the named select.
func (b *tab) choose(name, option string) {
	b.t.Helper()
	element := fmt.Sprintf(`[...(document.querySelector("dialog[open]") ?? document).querySelectorAll('select[name=%q] option')].find((o) => o.text === %s)`, name, quote(option))
	b.until(element)
	eval[bool](b, element+".selected = true")
}
