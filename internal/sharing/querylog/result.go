package querylog

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"iter"
	"unicode/utf8"
)

const headerMark, rowMark = 'H', 'R'

// Result collects a statement's rows as the wire has them, up to the caps. Each part is a mark, a
// length and the bytes; a header describes the rows after it.
type Result struct {
	data []byte
	rows int64
	full bool
}

// Header starts a set of rows.
func (r *Result) Header(header []byte) { r.add(headerMark, header) }

// Row adds a row. Once one does not fit, no later one is kept, so that there are no gaps.
func (r *Result) Row(row []byte) {
	if r.add(rowMark, row) {
		r.rows++
	}
}

// Skip stands for a row that is too large to hold.
func (r *Result) Skip() { r.full = true }

func (r *Result) add(mark byte, part []byte) bool {
	if r.full = r.full || r.rows == MaxRows || len(r.data)+len(part) > MaxResultBytes; !r.full {
		// Doubling leaves less garbage than append's own growth.
		if needed := len(r.data) + len(part) + 8; needed > cap(r.data) {
			r.data = append(make([]byte, 0, min(2*needed, MaxResultBytes+8)), r.data...)
		}
		r.data = appendSized(append(r.data, mark), part)
	}
	return !r.full
}

// Captured gives the bytes to keep, and how many rows they hold.
func (r *Result) Captured() ([]byte, int64) {
	if r.rows == 0 {
		return nil, 0
	}
	return r.data, r.rows
}

func eachRow(data []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(header, row []byte) bool) {
		var header, part []byte
		for len(data) > 0 {
			mark := data[0]
			if part, data = cutSized(data[1:]); mark == headerMark {
				header = part
			} else if !yield(header, part) {
				return
			}
		}
	}
}

// Parameters are a statement's values as text. A nil value is NULL.
type Parameters struct {
	Values      []*string `json:"values"`
	FormatCodes []int16   `json:"format_codes"`
	TypeOIDs    []uint32  `json:"type_oids"`
}

// Decoder reads what a protocol captured. Its input came from a client, and may be cut short.
type Decoder interface {
	Parameters(raw []byte) Parameters
	// Row gives a JSON object.
	Row(header, row []byte) json.RawMessage
}

// Printable is a value as text, or in hexadecimal after \x if it is not text.
func Printable(value []byte) *string {
	if utf8.Valid(value) && !bytes.Contains(value, []byte{0}) {
		return new(string(value))
	}
	return new(`\x` + hex.EncodeToString(value))
}

// Wants reports whether there is room for another row.
func (r *Result) Wants() bool { return !r.full && r.rows < MaxRows }
