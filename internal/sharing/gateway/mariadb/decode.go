package mariadb

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

type rowFormat byte

const (
	textRows rowFormat = iota
	binaryRows
)

const nullInText = 0xfb

var integerWidths = map[byte]uint64{
	mysql.MYSQL_TYPE_TINY: 1, mysql.MYSQL_TYPE_SHORT: 2, mysql.MYSQL_TYPE_YEAR: 2, mysql.MYSQL_TYPE_INT24: 4, mysql.MYSQL_TYPE_LONG: 4, mysql.MYSQL_TYPE_LONGLONG: 8,
}

// decoder reads the log. Parameters are JSON. A header is the rowFormat, and then each column's
// name, type and flags.
type decoder struct{}

func (decoder) Parameters(raw []byte) (p querylog.Parameters) {
	_ = json.Unmarshal(raw, &p) // What cannot be read shows as no values.
	return p
}

func appendColumn(header, definition []byte) []byte {
	f := fields{rest: definition}
	for range 4 { // Catalog, schema, table and its original name.
		f.sized()
	}
	name, _ := f.sized(), f.sized()
	f.take(7)
	return append(append(mysql.AppendLengthEncodedInteger(header, uint64(len(name))), name...), f.take(2)...)
}

func (decoder) Row(header, row []byte) json.RawMessage {
	type column struct {
		name     string
		kind     byte
		unsigned bool
	}
	var object jsonrow.Object
	var columns []column
	described, values := fields{rest: header}, fields{rest: row}
	format := rowFormat(described.number(1))
	for len(described.rest) > 0 {
		columns = append(columns, column{string(described.sized()), byte(described.number(1)), described.number(1)&mysql.UNSIGNED_FLAG != 0})
	}
	if columns == nil {
		object.Add("row", querylog.Printable(row), false) // A cursor's rows come without their columns.
	}
	var nulls []byte
	if format == binaryRows {
		nulls = values.take(1 + uint64(len(columns)+9)/8)
	}
	for i, c := range columns {
		var text *string
		switch bit := i + 10; {
		case values.broken:
		case format == binaryRows && nulls[bit/8]>>(bit%8)&1 == 0:
			text = querylog.Printable(binaryText(&values, c.kind, c.unsigned))
		case format == binaryRows:
		case bytes.HasPrefix(values.rest, []byte{nullInText}):
			values.take(1)
		default:
			text = querylog.Printable(values.sized())
		}
		object.Add(c.name, text, integerWidths[c.kind] > 0 || c.kind == mysql.MYSQL_TYPE_FLOAT || c.kind == mysql.MYSQL_TYPE_DOUBLE)
	}
	return object.JSON()
}

// binaryText reads one value of the binary protocol, and spells it as the text protocol would.
func binaryText(f *fields, kind byte, unsigned bool) []byte {
	if width := integerWidths[kind]; width > 0 && unsigned {
		return strconv.AppendUint(nil, f.number(width), 10)
	} else if width > 0 {
		return strconv.AppendInt(nil, int64(f.number(width)<<(64-8*width))>>(64-8*width), 10)
	}
	var format func(int, []byte) ([]byte, error)
	switch kind {
	case mysql.MYSQL_TYPE_NULL:
		return nil
	case mysql.MYSQL_TYPE_FLOAT:
		return strconv.AppendFloat(nil, float64(math.Float32frombits(uint32(f.number(4)))), 'g', -1, 32)
	case mysql.MYSQL_TYPE_DOUBLE:
		return strconv.AppendFloat(nil, math.Float64frombits(f.number(8)), 'g', -1, 64)
	case mysql.MYSQL_TYPE_DATE:
		format = mysql.FormatBinaryDate
	case mysql.MYSQL_TYPE_DATETIME, mysql.MYSQL_TYPE_TIMESTAMP:
		format = mysql.FormatBinaryDateTime
	case mysql.MYSQL_TYPE_TIME:
		format = mysql.FormatBinaryTime
	}
	value := f.sized()
	if format != nil {
		if text, err := format(len(value), value); err == nil {
			return text
		}
	}
	return value
}
