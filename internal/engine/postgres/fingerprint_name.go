package postgres

import (
	"regexp"

	"github.com/cubbydb/cubby/internal/engine"
)

var plainName = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)

// objectName is where an object stands. A fingerprint reads it from the catalog, and a load from a statement.
type objectName struct {
	Kind string
	// Schema is empty for an object that is in none.
	Schema string
	Name   string
	// Member is set for what belongs to the named table or domain, such as a constraint.
	Member string
}

// object spells the name in a way that no other shares, and that no version of the server changes.
func (n objectName) object() engine.Object {
	name := shownName(n.Name)
	if n.Schema != "" {
		name = shownName(n.Schema) + "." + name
	}
	if n.Member != "" {
		name = shownName(n.Member) + " on " + name
	}
	return engine.Object{Kind: n.Kind, Name: name}
}

// qualified is the name for a statement.
func (n objectName) qualified() string { return identifier(n.Schema) + "." + identifier(n.Name) }

func shownName(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	return identifier(name)
}

// foldName does what the server does to a name without quotes: it lowers the ASCII letters alone.
func foldName(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] = c - 'A' + 'a'
		}
	}
	return string(folded)
}
