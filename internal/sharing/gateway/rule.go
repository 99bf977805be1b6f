package gateway

import (
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
)

// Rule is which statements a protocol's guard lets through.
type Rule int

const (
	// ReadOnly allows no changes. The protocol also asks the engine to keep the connection read-only.
	ReadOnly Rule = iota
	// DataOnly allows changes to data, and none to the schema or to logins.
	DataOnly
	// Anything is for writing to a registered database, whose own login sets the bounds. Changing
	// that login, and leaving the database, are still refused.
	Anything
)

func ruleOf(g store.Grant) Rule {
	switch {
	case grant.EffectiveLevel(g) == engine.Read:
		return ReadOnly
	case g.Registered:
		return Anything
	default:
		return DataOnly
	}
}

// Refuse says that the rule does not allow something. A single word is taken for a keyword, and
// shown in capitals.
func (r Rule) Refuse(what string) error {
	if !strings.ContainsAny(what, " (") {
		what = strings.ToUpper(what)
	}
	switch r {
	case ReadOnly:
		return readOnlyRefusal(fmt.Sprintf("This grant is read-only, and does not allow %.100s.", what))
	case DataOnly:
		return Refusef("This grant is for data alone, and does not allow %.100s.", what)
	default:
		return Refusef("The gateway does not allow %.100s.", what)
	}
}

// readOnlyRefusal is a Refusal by the rule ReadOnly. It has a type of its own so that a session can
// add why a grant to write is read-only.
type readOnlyRefusal string

func (r readOnlyRefusal) Error() string { return string(r) }
func (r readOnlyRefusal) Unwrap() error { return Refusal(r) }
