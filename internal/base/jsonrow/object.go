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

// Object is a row that is built a column at a time. The zero Object is empty and ready for use.
type Object struct {
	// members holds the columns so far, each with a comma before it.
	members []byte
	seen    map[string]bool
}

// Add appends a column. A nil value is null. With literal set, a number or a boolean is written
// bare, unless it is so long that a reader might round it. Any other value becomes a string.
func (o *Object) Add(name string, value *string, literal bool) {
	if literal && value != nil && len(*value) <= exactDigits && json.Valid([]byte(*value)) {
		o.add(name, []byte(*value))
		return
	}
	encoded, _ := json.Marshal(value) // A string always encodes.
	o.add(name, encoded)
}

func (o *Object) add(name string, value []byte) {
	key, _ := json.Marshal(o.claimName(name)) // A string always encodes.
	o.members = append(o.members, ',')
	o.members = append(o.members, key...)
	o.members = append(o.members, ':')
	o.members = append(o.members, value...)
}

// claimName numbers a name that the row has already, so a second "id" becomes "id_2".
func (o *Object) claimName(name string) string {
	if o.seen == nil {
		o.seen = map[string]bool{}
	}
	unique := name
	for n := 2; o.seen[unique]; n++ {
		unique = fmt.Sprintf("%s_%d", name, n)
	}
	o.seen[unique] = true
	return unique
}

// JSON encodes the columns added so far.
func (o *Object) JSON() json.RawMessage {
	return slices.Concat([]byte("{"), bytes.TrimPrefix(o.members, []byte(",")), []byte("}"))
}
