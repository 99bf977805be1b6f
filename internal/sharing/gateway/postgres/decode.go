package postgres

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// fields reads the parts of a message. Past its end it gives zeros, and is broken.
type fields struct {
	rest   []byte
	broken bool
}

func (f *fields) take(n int) (taken []byte) {
	if n > len(f.rest) {
		f.broken, n = true, len(f.rest)
	}
	taken, f.rest = f.rest[:n], f.rest[n:]
	return taken
}

func (f *fields) number(width int) (n uint32) {
	for _, b := range f.take(width) {
		n = n<<8 | uint32(b)
	}
	return n
}

func (f *fields) count() int { return int(f.number(2)) }

func (f *fields) text() string {
	text, rest, ended := bytes.Cut(f.rest, []byte{0})
	f.rest, f.broken = rest, f.broken || !ended
	return string(text)
}

// value is nil for NULL.
func (f *fields) value() []byte {
	size := int32(f.number(4))
	if size < 0 {
		return nil
	}
	return f.take(int(size))
}

// formats reads a list of format codes, in which none means text and one stands for all.
func (f *fields) formats() func(i int) int16 {
	codes := f.take(2 * f.count())
	return func(i int) int16 {
		if len(codes) < 2 {
			return pgtype.TextFormatCode
		}
		return int16(codes[min(2*i+1, len(codes)-1)])
	}
}

// decoder reads the log. Parameters are the type OIDs and then a Bind's formats and values. A
// header is a Bind's result formats and then a RowDescription; the rows of a COPY have none.
type decoder struct{}

func (decoder) Parameters(raw []byte) (p querylog.Parameters) {
	f, types := fields{rest: raw}, pgtype.NewMap()
	oids := fields{rest: f.take(4 * f.count())}
	format := f.formats()
	for i, n := 0, f.count(); i < n && !f.broken; i++ {
		oid := oids.number(4)
		p.Values = append(p.Values, asText(types, oid, format(i), f.value()))
		p.FormatCodes, p.TypeOIDs = append(p.FormatCodes, format(i)), append(p.TypeOIDs, oid)
	}
	return p
}

var literalTypes = []uint32{pgtype.BoolOID, pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID, pgtype.Float4OID, pgtype.Float8OID}

func (decoder) Row(header, row []byte) json.RawMessage {
	var object jsonrow.Object
	if header == nil {
		object.Add("copy", querylog.Printable(bytes.TrimSuffix(row, []byte("\n"))), false)
		return object.JSON()
	}
	columns, values, types := fields{rest: header}, fields{rest: row}, pgtype.NewMap()
	bound := len(header) > 1 && header[0]|header[1] != 0
	format := columns.formats()
	columns.count()
	for i, n := 0, values.count(); i < n && !values.broken; i++ {
		name := cmp.Or(columns.text(), "column")
		columns.take(6)
		oid := columns.number(4)
		columns.take(6)
		code := int16(columns.number(2))
		if bound {
			code = format(i)
		}
		text := asText(types, oid, code, values.value())
		if oid == pgtype.BoolOID && text != nil {
			text = new(strconv.FormatBool(*text == "t"))
		}
		object.Add(name, text, slices.Contains(literalTypes, oid))
	}
	return object.JSON()
}

// textTypes have a binary form that decodes in little time and space whatever its bytes.
var textTypes = append([]uint32{pgtype.UUIDOID, pgtype.DateOID, pgtype.TimeOID, pgtype.TimestampOID, pgtype.TimestamptzOID, pgtype.IntervalOID, pgtype.NumericOID}, literalTypes...)

func asText(types *pgtype.Map, oid uint32, format int16, value []byte) *string {
	switch {
	case value == nil:
		return nil
	case format == pgtype.TextFormatCode:
	case oid == pgtype.JSONBOID && len(value) > 0:
		value = value[1:]
	case oid == pgtype.ByteaOID:
		return new(`\x` + hex.EncodeToString(value))
	case slices.Contains(textTypes, oid) && len(value) <= 100:
		known, _ := types.TypeForOID(oid)
		if decoded, err := known.Codec.DecodeValue(types, oid, format, value); err == nil {
			if text, err := types.Encode(oid, pgtype.TextFormatCode, decoded, []byte{}); err == nil {
				value = text
			}
		}
	}
	return querylog.Printable(value)
}
