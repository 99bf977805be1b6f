package mariadb

import (
	"bytes"
	"encoding/json"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// rowFormat is how a result spells its rows: as text for a query, and in binary for a prepared
// statement. These numbers are stored in the log.
type rowFormat byte

const (
	textRows rowFormat = iota
	binaryRows
)

const (
	// nullInText stands in place of a value's length in a text row.
	nullInText = 0xfb
	// unusedNullBits come before the first column's in a binary row's bitmap.
	unusedNullBits = 2
)

// decoder reads what this protocol puts in the log.
type decoder struct{}

// Parameters reads JSON, since the values were decoded when the statement ran.
func (decoder) Parameters(raw []byte) querylog.Parameters {
	var parameters querylog.Parameters
	_ = json.Unmarshal(raw, &parameters) // What cannot be read shows as no values.
	return parameters
}

// Row reads a row's packet. Its header is the rowFormat, and then what appendColumn keeps of each column.
func (decoder) Row(header, row []byte) json.RawMessage {
	var object jsonrow.Object
	format, columns := readColumns(header)
	switch {
	case len(columns) == 0:
		object.Add("row", querylog.Printable(row), false) // A cursor's rows come without their columns.
	case format == binaryRows:
		addBinaryRow(&object, columns, row)
	default:
		addTextRow(&object, columns, row)
	}
	return object.JSON()
}

func addTextRow(object *jsonrow.Object, columns []column, row []byte) {
	values := fields{rest: row}
	for _, c := range columns {
		var text *string
		if bytes.HasPrefix(values.rest, []byte{nullInText}) {
			values.byte()
		} else if !values.broken {
			text = querylog.Printable(values.sized())
		}
		object.Add(c.name, text, c.isNumber())
	}
}

func addBinaryRow(object *jsonrow.Object, columns []column, row []byte) {
	values := fields{rest: row}
	values.byte() // Every binary row starts with a zero.
	nulls := values.bitmap(unusedNullBits + uint64(len(columns)))
	for i, c := range columns {
		var text *string
		if !values.broken && !nulls.has(unusedNullBits+uint64(i)) {
			text = querylog.Printable(c.readAsText(&values))
		}
		object.Add(c.name, text, c.isNumber())
	}
}

type column struct {
	name string
	valueType
}

// appendColumn adds to a header what the log needs of a column's definition: its name, its type
// and the low byte of its flags.
func appendColumn(header, definition []byte) []byte {
	const (
		namesBefore       = 4 // The catalog, the schema, the table and the table's original name.
		beforeTypeBytes   = 7 // The size of the remaining fields, the character set and the column's length.
		typeAndFlagsBytes = 2
	)
	f := fields{rest: definition}
	for range namesBefore {
		f.sized()
	}
	name := f.sized()
	f.sized() // The column's original name is not kept.
	f.take(beforeTypeBytes)

	header = mysql.AppendLengthEncodedInteger(header, uint64(len(name)))
	header = append(header, name...)
	return append(header, f.take(typeAndFlagsBytes)...)
}

func readColumns(header []byte) (rowFormat, []column) {
	f := fields{rest: header}
	format := rowFormat(f.byte())
	var columns []column
	for len(f.rest) > 0 {
		var c column
		c.name = string(f.sized())
		c.kind = f.byte()
		c.unsigned = f.byte()&mysql.UNSIGNED_FLAG != 0
		columns = append(columns, c)
	}
	return format, columns
}
