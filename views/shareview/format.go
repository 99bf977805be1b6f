package shareview

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/views/ui"
)

func shellCommand(login engine.Login) string { return login.Snippets()[0].Code }

func took(ms *float64) string {
	if ms == nil {
		return "—"
	}
	return strconv.FormatFloat(*ms, 'f', 2, 64) + " ms"
}

func excerpt(text string) string {
	const most = 160
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return cmp.Or(strings.TrimSpace(text), "(empty)")
}

// grid lays rows out under every column that any of them has.
func grid(rows []querylog.Row) (g ui.Grid) {
	for _, row := range rows {
		cells := make([]*string, len(g.Columns))
		gjson.ParseBytes(row.Data).ForEach(func(key, value gjson.Result) bool {
			i := slices.Index(g.Columns, key.Str)
			if i < 0 {
				i, g.Columns, cells = len(g.Columns), append(g.Columns, key.Str), append(cells, nil)
			}
			if value.Type != gjson.Null {
				cells[i] = new(value.String())
			}
			return true
		})
		g.Rows = append(g.Rows, cells)
	}
	return g
}
