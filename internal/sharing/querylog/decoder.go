package querylog

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"unicode/utf8"
)

// Decoder reads what a protocol captured. Its input came from a client, and may be cut short.
type Decoder interface {
	Parameters(raw []byte) Parameters
	// Row gives a JSON object.
	Row(header, row []byte) json.RawMessage
}

// Parameters are a statement's values as text. A nil value is NULL.
type Parameters struct {
	Values      []*string `json:"values"`
	FormatCodes []int16   `json:"format_codes"`
	TypeOIDs    []uint32  `json:"type_oids"`
}

// Add appends a value, with the format and the type that it had on the wire.
func (p *Parameters) Add(value *string, format int16, typeOID uint32) {
	p.Values = append(p.Values, value)
	p.FormatCodes = append(p.FormatCodes, format)
	p.TypeOIDs = append(p.TypeOIDs, typeOID)
}

// Printable is a value as text, or in hexadecimal after \x if it is not text.
func Printable(value []byte) *string {
	if utf8.Valid(value) && !bytes.Contains(value, []byte{0}) {
		return new(string(value))
	}
	return new(`\x` + hex.EncodeToString(value))
}
