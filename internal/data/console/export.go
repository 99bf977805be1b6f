package console

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"io"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/engine"
)

var number = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// WriteCSV writes a result that is safe to open in a spreadsheet: a text that would be taken for
// a formula gets an apostrophe before it. NULL is an empty field.
func WriteCSV(w io.Writer, result engine.Result) error {
	_, err := io.WriteString(w, "\uFEFF") // Without it, Excel assumes the system's code page.
	out := csv.NewWriter(w)
	record := make([]string, len(result.Columns))
	for i, column := range result.Columns {
		record[i] = defused(column.Name)
	}
	err = cmp.Or(err, out.Write(record))
	for _, row := range result.Rows {
		clear(record)
		for i, cell := range row {
			text := *cmp.Or(cell, new(""))
			// A document's strings are shown in quotes.
			if result.Documents != nil && strings.HasPrefix(text, `"`) {
				text = gjson.Parse(text).Str
			}
			if record[i] = text; !number.MatchString(text) {
				record[i] = defused(text)
			}
		}
		err = cmp.Or(err, out.Write(record))
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

func defused(text string) string {
	if start := strings.TrimLeft(text, " \n"); start != "" && strings.ContainsRune("=+-@\t\r", rune(start[0])) {
		return "'" + text
	}
	return text
}

// WriteJSON writes an array of objects. A number that a reader might round is given as text.
func WriteJSON(w io.Writer, result engine.Result) error {
	objects := result.Documents
	for _, row := range result.Rows[len(objects):] {
		var object jsonrow.Object
		for i, column := range result.Columns {
			object.Add(column.Name, row[i], column.Numeric)
		}
		objects = append(objects, object.JSON())
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(append([]json.RawMessage{}, objects...))
}
