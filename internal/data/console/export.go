package console

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/engine"
)

// byteOrderMark tells Excel that a file is UTF-8. Without it, Excel assumes the system's code page.
const byteOrderMark = "\uFEFF"

var number = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// WriteCSV writes a result that is safe to open in a spreadsheet: a text that would be taken for
// a formula gets an apostrophe before it. NULL is an empty field.
func WriteCSV(w io.Writer, result engine.Result) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	record := make([]string, len(result.Columns))
	for i, column := range result.Columns {
		record[i] = withoutFormula(column.Name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for _, row := range result.Rows {
		clear(record)
		for i, cell := range row {
			record[i] = csvField(cell, result.Documents != nil)
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func csvField(cell *string, ofDocument bool) string {
	if cell == nil {
		return ""
	}
	text := *cell
	// A document's cells are JSON, so its strings are in quotes.
	if ofDocument && strings.HasPrefix(text, `"`) {
		text = gjson.Parse(text).Str
	}
	if number.MatchString(text) {
		return text
	}
	return withoutFormula(text)
}

func withoutFormula(text string) string {
	start := strings.TrimLeft(text, " \n")
	if start != "" && strings.ContainsRune("=+-@\t\r", rune(start[0])) {
		return "'" + text
	}
	return text
}

// WriteJSON writes an array of objects. A number that a reader might round is given as text.
func WriteJSON(w io.Writer, result engine.Result) error {
	// Documents are written whole, and rows of SQL are made into objects.
	objects := append([]json.RawMessage{}, result.Documents...)
	for _, row := range result.Rows[len(result.Documents):] {
		var object jsonrow.Object
		for i, column := range result.Columns {
			object.Add(column.Name, row[i], column.Numeric)
		}
		objects = append(objects, object.JSON())
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(objects)
}
