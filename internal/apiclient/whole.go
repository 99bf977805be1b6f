package apiclient

import (
	"bytes"
	"encoding/json"
)

// whole is embedded beside the fields that the client reads. It makes them encode as the API's
// whole answer, other fields included.
type whole struct{ answer json.RawMessage }

// MarshalJSON implements json.Marshaler.
func (w whole) MarshalJSON() ([]byte, error) { return w.answer, nil }

// keep remembers an answer, and decodes it into fields, whose type must have no UnmarshalJSON.
func (w *whole) keep(answer []byte, fields any) error {
	w.answer = bytes.Clone(answer)
	return json.Unmarshal(answer, fields)
}
