package mariadb

import (
	"bytes"
	"encoding/json"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// maxValueBytes is how much of one parameter the log keeps.
	maxValueBytes = 32 << 10
	// maxAllValuesBytes is how much it keeps of them all. Escaping for JSON can make a value six times as long.
	maxAllValuesBytes = querylog.MaxParameterBytes / 6
	// valueOverhead is counted for each value, for the JSON around it.
	valueOverhead = 4
	// binaryFormat is the log's format code for a value that was sent in binary, as all are here.
	binaryFormat = 1
)

// These are the parts of an execute command between the statement's id and the values.
const (
	// executeOptionsBytes holds the cursor's flags and the count of iterations.
	executeOptionsBytes = 5
	typesFollow         = 1
	parameterTypeBytes  = 2
)

// parameters reads an execute's values into the JSON that the log keeps.
func (p *prepared) parameters(body *fields) []byte {
	if p.parameterCount == 0 {
		return nil
	}
	body.take(executeOptionsBytes)
	nulls := body.bitmap(p.parameterCount)
	if body.byte() == typesFollow {
		p.types = bytes.Clone(body.take(parameterTypeBytes * p.parameterCount))
	}
	encoded, _ := json.Marshal(p.readValues(body, nulls)) // Strings and numbers always marshal.
	return encoded
}

// readValues stops early at the end of the body, or when the log has no more room.
func (p *prepared) readValues(body *fields, nulls bitmap) querylog.Parameters {
	var values querylog.Parameters
	types := fields{rest: p.types}
	room := maxAllValuesBytes
	for i := range p.parameterCount {
		if body.broken || room <= 0 {
			break
		}
		var t valueType
		t.kind = types.byte()
		t.unsigned = types.byte()&mysql.PARAM_UNSIGNED != 0

		value, wasSentAhead := p.sentAhead[i]
		if !wasSentAhead && !nulls.has(i) {
			value = t.readAsText(body)
		}
		values.Add(shorten(value, min(maxValueBytes, room)), binaryFormat, uint32(t.kind))
		room -= len(value) + valueOverhead
	}
	return values
}

// shorten gives at most limit bytes of a value as text, or nil for NULL.
func shorten(value []byte, limit int) *string {
	switch {
	case value == nil:
		return nil
	case len(value) > limit:
		return new(*querylog.Printable(value[:limit]) + "…")
	default:
		return querylog.Printable(value)
	}
}
