package browser_test

import (
	_ "embed"
	"flag"
	"os"
	"path/filepath"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

//go:embed testdata/axe-core/axe.min.js
var axe string

var screenshots = flag.String("screenshots", "", "save a picture of each audited page in this directory")

type look struct {
	name, scheme  string
	width, height int64
}

var (
	light  = look{"light", "light", 1280, 800}
	dark   = look{"dark", "dark", 1280, 800}
	narrow = look{"narrow", "light", 375, 800}
)

func (b *tab) look(l look) {
	b.t.Helper()
	run(b, chromedp.EmulateViewport(l.width, l.height))
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: l.scheme},
		{Name: "prefers-reduced-motion", Value: "reduce"}, // Else contrast is measured half-way through a transition.
	}})
	require.NoError(b.t, err)
}

// audit fails on a serious or critical axe-core finding, or on sideways scrolling, in any of the three looks.
func (b *tab) audit(name string) {
	b.t.Helper()
	b.until("true")
	if !eval[bool](b, `"axe" in window`) {
		eval[bool](b, axe+";true")
	}
	for _, l := range []look{dark, narrow, light} {
		b.look(l)
		findings := eval[[]string](b, `axe.run({preload: false, resultTypes: ["violations"]}).then(({violations}) => violations
			.filter((v) => v.impact === "serious" || v.impact === "critical")
			.flatMap((v) => v.nodes.map((node) => v.id + ": " + node.html + " " + node.failureSummary)))`)
		assert.Empty(b.t, findings, "%s, %s", name, l.name)
		assert.LessOrEqual(b.t, eval[int64](b, "document.documentElement.scrollWidth"), l.width, "%s, %s", name, l.name)
		if *screenshots != "" {
			path := filepath.Join(*screenshots, name+"-"+l.name+".png")
			require.NoError(b.t, os.WriteFile(path, run(b, chromedp.FullScreenshot(100)), 0o600))
		}
	}
}
