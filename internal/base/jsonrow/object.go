// Package jsonrow spells a row as a JSON object, in the order of its columns.
package jsonrow

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
)

// exactDigits is how long a number may be for every JSON reader to hold it exactly.
const exactDigits = 15

// Object is a row so far. A repeated name gets a number.
type Object struct {
	json []byte
	seen map[string]bool
}

// Add sets a column. A nil value is null. A literal one is a number or a boolean, unless a reader
// might round it; any other is text.
func (o *Object) Add(name string, value *string, literal bool) {
	if literal && value != nil && len(*value) <= exactDigits && json.Valid([]byte(*value)) {
		o.add(name, []byte(*value))
		return
	}
	encoded, _ := json.Marshal(value)
	o.add(name, encoded)
}

func (o *Object) add(name string, value []byte) {
	if o.seen == nil {
		o.seen = map[string]bool{}
	}
	for n, base := 2, name; o.seen[name]; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
	}
	o.seen[name] = true
	key, _ := json.Marshal(name)
	o.json = append(append(append(append(o.json, ','), key...), ':'), value...)
}

// JSON is the object.
func (o *Object) JSON() json.RawMessage {
	return slices.Concat([]byte("{"), bytes.TrimPrefix(o.json, []byte(",")), []byte("}"))
}
