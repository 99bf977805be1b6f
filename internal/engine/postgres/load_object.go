package postgres

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

const (
	constraintKind = "constraint"
	extensionKind  = "extension"
)

// creation is how pg_dump starts the statement that makes an object, and the fingerprint's kind for that.
type creation struct {
	words, kind string
	naming      naming
}

// naming is how an object's name is written.
type naming int

const (
	inSchema naming = iota
	inDatabase
	// afterRole is a server's name, which follows a role's and the word SERVER.
	afterRole
	// onTable is a name that the table's follows, after ON or TO.
	onTable
	// besideTable is like onTable, for an object that has a name of its own in the table's schema.
	besideTable
)

// omissible lists the objects that hold no rows of their own, and can fail or depend on one that has.
var omissible = []creation{
	{"create index", "index", besideTable},
	{"create unique index", "index", besideTable},
	{"create view", "view", inSchema},
	{"create or replace view", "view", inSchema},
	{"create materialized view", "materialized view", inSchema},
	{"create foreign table", "foreign table", inSchema},
	{"create function", "function", inSchema},
	{"create procedure", "function", inSchema},
	{"create aggregate", "function", inSchema},
	{"create statistics", "statistics object", inSchema},
	{"create collation", "collation", inSchema},
	{"create text search dictionary", "text search dictionary", inSchema},
	{"create trigger", "trigger", onTable},
	{"create constraint trigger", "trigger", onTable},
	{"create policy", "policy", onTable},
	{"create rule", "rule", onTable},
	{"create event trigger", "event trigger", inDatabase},
	{"create server", "server", inDatabase},
	{"create user mapping for", "server", afterRole},
}

// madeBy names the object that one of pg_dump's statements makes, if a copy can do without it.
func madeBy(s sqltext.Statement) (objectName, bool) {
	if s.At(0).Is("alter") {
		return addedConstraint(s)
	}
	for _, c := range omissible {
		words := strings.Fields(c.words)
		if startsWith(s, words) {
			name := c.naming.read(s, len(words))
			name.Kind = c.kind
			return name, true
		}
	}
	return objectName{}, false
}

func (n naming) read(s sqltext.Statement, i int) objectName {
	switch n {
	case inSchema:
		name, _ := qualifiedAt(s, i)
		return name
	case inDatabase:
		return objectName{Name: nameAt(s, i)}
	case afterRole:
		return objectName{Name: nameAt(s, i+2)}
	}
	// The table's name is the first with a schema.
	dot := slices.IndexFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is(".") })
	name, _ := qualifiedAt(s, dot-1)
	if n == besideTable {
		name.Name = nameAt(s, i)
	} else {
		name.Member = nameAt(s, i)
	}
	return name
}

// addedConstraint reads ALTER TABLE [ONLY] or ALTER DOMAIN, a name, and ADD CONSTRAINT.
func addedConstraint(s sqltext.Statement) (objectName, bool) {
	start := 2
	if s.At(start).Is("only") {
		start++
	}
	name, next := qualifiedAt(s, start)
	name.Kind, name.Member = constraintKind, nameAt(s, next+2)
	return name, s.At(next).Is("add") && s.At(next+1).Is("constraint")
}

func createsTable(s sqltext.Statement) bool {
	return startsWith(s, []string{"create", "table"}) || startsWith(s, []string{"create", "unlogged", "table"})
}

func startsWith(s sqltext.Statement, words []string) bool {
	for i, word := range words {
		if !s.At(i).Is(word) {
			return false
		}
	}
	return true
}

// qualifiedAt reads schema.name, and gives the index of the token after it.
func qualifiedAt(s sqltext.Statement, i int) (objectName, int) {
	return objectName{Schema: nameAt(s, i), Name: nameAt(s, i+2)}, i + 3
}

// nameAt is the name that a token spells.
func nameAt(s sqltext.Statement, i int) string { return spelledName(s.Text, s.At(i)) }

func spelledName(text string, token sqltext.Token) string {
	if token.Kind == sqltext.Name {
		return strings.ReplaceAll(token.Value, `""`, `"`)
	}
	return foldName(text[token.Start:token.End])
}
