package mariadb

import (
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// nameAfterVerb gives the rest of a statement as one name: without its quotes if it has them, and
// otherwise in the letter case that it was written in.
func nameAfterVerb(s sqltext.Statement) string {
	first, last := s.At(1), s.At(len(s.Tokens)-1)
	if len(s.Tokens) == 2 && first.Kind != sqltext.Word {
		return first.Value
	}
	return s.Source(first, last)
}

// definesRoutine goes by the place of the word, since a table or a column may be called event.
func definesRoutine(s sqltext.Statement) bool {
	at := 1
	if s.At(at).Is("or") && s.At(at+1).Is("replace") {
		at += 2
	}
	if s.At(at).Is("definer") && s.At(at+1).Is("=") {
		at = endOfAccount(s, at+2)
	}
	if s.At(0).Is("alter") {
		return s.At(at).Is("event") // No other ALTER takes a body.
	}
	return s.At(0).Is("create") && s.At(at).Is("procedure", "function", "aggregate", "trigger", "event", "package")
}

// endOfAccount passes over a name, name@host or CURRENT_USER().
func endOfAccount(s sqltext.Statement, start int) int {
	at := start + 1
	if s.At(at).Is("(") {
		return at + 2
	}
	if !s.At(at).Is("@") {
		return at
	}
	at++
	if host := s.At(at); host.Kind == sqltext.String || host.Kind == sqltext.Name {
		return at + 1
	}
	// A host without quotes is several tokens, with no space between them.
	for at < len(s.Tokens) && s.At(at-1).End == s.At(at).Start {
		at++
	}
	return at
}

// opensBlock reports whether s starts a compound statement. A label does, as "name:" or "<<name>>".
func opensBlock(s sqltext.Statement) bool {
	verb := s.At(0)
	if verb.Is("begin") {
		startsTransaction := len(s.Tokens) == 1 || (len(s.Tokens) == 2 && s.At(1).Is("work"))
		return !startsTransaction
	}
	return verb.Is(blockVerbs...) || s.At(1).Is(":") || verb.Is("<")
}

func changesLogin(s sqltext.Statement) bool {
	verb := s.At(0)
	if verb.Is("set") {
		return mentions(targets(s), "password")
	}
	return verb.Is("alter", "create", "drop", "rename") && s.At(1).Is("user")
}

// reachesFiles goes by what surrounds each word, since a column or an alias may have the same name.
func reachesFiles(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		next := s.At(i + 1)
		// INTO may be joined to a number, as in 1.0into, and Aurora puts S3 before the file's name.
		followsInto := strings.HasSuffix(s.At(i-1).Value, "into")
		if token.Is("outfile") && followsInto || token.Is("outfile", "dumpfile") && next.Kind == sqltext.String {
			return true
		}
		// A function can be called by its quoted name too.
		if next.Is("(") && strings.EqualFold(token.Value, "load_file") {
			return true
		}
	}
	return false
}

// asksToWrite reports whether s asks for a transaction or a lock to write with.
func asksToWrite(s sqltext.Statement) bool {
	return s.Has("read", "write") || (s.At(0).Is("lock") && s.Has("write"))
}
