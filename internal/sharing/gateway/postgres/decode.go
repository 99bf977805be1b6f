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

// maxDecodedBytes is the largest binary value that is handed to its type's codec.
const maxDecodedBytes = 100

var (
	// literalTypes show in JSON without quotes.
	literalTypes = []uint32{
		pgtype.BoolOID, pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID, pgtype.Float4OID, pgtype.Float8OID,
	}
	// decodedTypes have a binary form that decodes in little time and space, whatever its bytes.
	decodedTypes = slices.Concat(literalTypes, []uint32{
		pgtype.UUIDOID, pgtype.NumericOID,
		pgtype.DateOID, pgtype.TimeOID, pgtype.TimestampOID, pgtype.TimestamptzOID, pgtype.IntervalOID,
	})
)

// decoder reads what this protocol puts in the log.
type decoder struct{}

// Parameters reads a list of type OIDs, and then the formats and the values as a Bind has them.
func (decoder) Parameters(raw []byte) querylog.Parameters {
	f := fields{rest: raw}
	oids := fields{rest: f.take(oidBytes * f.count())}
	formats := f.formats()
	count := f.count()

	var parameters querylog.Parameters
	types := pgtype.NewMap()
	for i := 0; i < count && !f.broken; i++ {
		oid := oids.number(oidBytes)
		format := formats.at(i)
		parameters.Add(asText(types, oid, format, f.value()), format, oid)
	}
	return parameters
}

// Row reads a DataRow. Its header is a Bind's result formats and then a RowDescription. The rows
// of a COPY have no header.
func (decoder) Row(header, row []byte) json.RawMessage {
	var object jsonrow.Object
	if header == nil {
		object.Add("copy", querylog.Printable(bytes.TrimSuffix(row, []byte("\n"))), false)
		return object.JSON()
	}
	columns := fields{rest: header}
	boundFormats := columns.formats()
	columns.take(countBytes) // The row has the count too.

	values := fields{rest: row}
	count := values.count()
	types := pgtype.NewMap()
	for i := 0; i < count && !values.broken; i++ {
		c := readColumn(&columns)
		// A statement is described before it is bound, so the Bind's formats overrule the description's.
		if len(boundFormats) > 0 {
			c.format = boundFormats.at(i)
		}
		text := asText(types, c.oid, c.format, values.value())
		if c.oid == pgtype.BoolOID && text != nil {
			text = new(strconv.FormatBool(*text == "t"))
		}
		object.Add(c.name, text, slices.Contains(literalTypes, c.oid))
	}
	return object.JSON()
}

// column is what the log needs of one field of a RowDescription.
type column struct {
	name   string
	oid    uint32
	format int16
}

func readColumn(description *fields) column {
	const (
		originBytes    = 6 // The table's OID, and the column's number in it.
		typeSizesBytes = 6 // The type's size and modifier.
	)
	var c column
	c.name = cmp.Or(description.text(), "column")
	description.take(originBytes)
	c.oid = description.number(oidBytes)
	description.take(typeSizesBytes)
	c.format = int16(description.number(formatBytes))
	return c
}

// asText spells a value for a reader. It gives nil for NULL.
func asText(types *pgtype.Map, oid uint32, format int16, value []byte) *string {
	switch {
	case value == nil:
		return nil
	case format == pgtype.TextFormatCode:
		return querylog.Printable(value)
	case oid == pgtype.JSONBOID && len(value) > 0:
		return querylog.Printable(value[1:]) // Binary jsonb is a version byte and then the text.
	case oid == pgtype.ByteaOID:
		return new(`\x` + hex.EncodeToString(value))
	case slices.Contains(decodedTypes, oid) && len(value) <= maxDecodedBytes:
		return querylog.Printable(binaryToText(types, oid, format, value))
	default:
		return querylog.Printable(value)
	}
}

// binaryToText gives the value back as it is if its type's codec cannot read it.
func binaryToText(types *pgtype.Map, oid uint32, format int16, value []byte) []byte {
	known, _ := types.TypeForOID(oid)
	decoded, err := known.Codec.DecodeValue(types, oid, format, value)
	if err != nil {
		return value
	}
	text, err := types.Encode(oid, pgtype.TextFormatCode, decoded, []byte{})
	if err != nil {
		return value
	}
	return text
}
