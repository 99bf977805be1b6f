package postgres

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// These bound the memory that following one statement takes.
const (
	maxReachedNames = 10_000
	maxStringDepth  = 5
)

// dynamicWords run SQL that is put together as they run, or reach tables without naming them.
var dynamicWords = []string{
	"execute", "cascade", "query_to_xml", "query_to_xml_and_xmlschema", "table_to_xml", "table_to_xml_and_xmlschema",
	"schema_to_xml", "database_to_xml", "ts_stat", "ts_rewrite", "crosstab", "crosstab2", "crosstab3", "crosstab4", "connectby",
}

// reach is what some SQL can get at.
type reach struct {
	names map[string]bool
	// anything is set if the text does not tell.
	anything bool
	// depth is how many strings enclose the text that is being read.
	depth int
}

// runsNothing is true for a statement that only defines or removes something.
func runsNothing(s sqltext.Statement) bool {
	if !s.At(0).Is("create") {
		return s.At(0).Is("set", "reset", "comment", "drop", "savepoint", "release", "lock")
	}
	kind := s.At(1)
	if s.At(1).Is("or") {
		kind = s.At(3)
	}
	if kind.Is("table") {
		return !s.Has("as") && !s.Has("partition", "of")
	}
	return kind.Is("function", "procedure", "view", "trigger", "rule", "policy", "sequence", "type", "domain", "extension")
}

// read adds the names in text. In code, such as a function's body, a string may be code too.
func (r *reach) read(text string, isCode bool) {
	if !r.scan(text, isCode) {
		r.anything = true
	}
}

// scan reports whether it could read the text.
func (r *reach) scan(text string, isCode bool) bool {
	tokens := tokenReader{text: text}
	var previous sqltext.Token
	for !r.anything {
		token := tokens.next()
		switch {
		case token.End == 0:
			return !tokens.unreadable
		case token.Kind == sqltext.String && isCode:
			r.readString(token)
		case token.Kind == sqltext.Name || token.Kind == sqltext.Word && !isNumber(token):
			r.readName(spelledName(text, token), previous, tokens)
		}
		previous = token
	}
	return true
}

// readString reads a string as code. One that is not, such as a message, does no harm.
func (r *reach) readString(token sqltext.Token) {
	code := token.Value
	if isQuoted := token.End-token.Start <= len(code)+len("E''"); isQuoted {
		code = strings.ReplaceAll(code, "''", "'")
	}
	r.depth++
	r.anything = r.anything || r.depth > maxStringDepth
	r.scan(code, true)
	r.depth--
}

// readName adds a name. rest is a copy of the reader, for looking ahead.
func (r *reach) readName(name string, previous sqltext.Token, rest tokenReader) {
	r.names[strings.Clone(name)] = true // A part of the statement would keep all of it in memory.
	switch {
	case name == "nextval" || name == "setval":
		r.readSequence(previous, rest)
	case name == "execute" && rest.next().Is("function", "procedure"), name == "cascade" && previous.Is("delete", "update"):
		// It is part of a trigger's or a foreign key's definition.
	case slices.Contains(dynamicWords, name), len(r.names) > maxReachedNames:
		r.anything = true
	}
}

// readSequence reads the first argument of nextval or setval. Only a constant tells which sequence it is.
func (r *reach) readSequence(previous sqltext.Token, rest tokenReader) {
	if !rest.next().Is("(") {
		// It is a column, unless it calls the function in the style of one: ('s'::regclass).nextval.
		r.anything = previous.Is(".")
		return
	}
	argument := rest.next()
	if argument.Is("pg_catalog") && rest.next().Is(".") {
		argument = rest.next()
	}
	if argument.Is("pg_get_serial_sequence") && rest.next().Is("(") {
		argument = rest.next()
	}
	after := rest.next()
	if after.Is(":") && rest.next().Is(":") && rest.next().Is("regclass") {
		after = rest.next()
	}
	isName := argument.Kind == sqltext.String && argument.Value != "" && !isDigit(argument.Value[0])
	if !isName || !after.Is(",", ")") || strings.Contains(argument.Value, `\`) {
		r.anything = true
		return
	}
	r.readString(argument)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// tokenReader goes through a text without keeping its tokens.
type tokenReader struct {
	text       string
	offset     int
	unreadable bool
}

// next gives a token whose End is 0 once there are no more.
func (t *tokenReader) next() sqltext.Token {
	token, err := sqltext.Postgres(t.text, t.offset)
	if err != nil || token.End == 0 {
		t.unreadable = t.unreadable || err != nil
		t.offset = len(t.text)
		return sqltext.Token{}
	}
	t.offset = token.End
	return token
}
