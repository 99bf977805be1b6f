package mariadb

import (
	"slices"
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

func definesRoutine(s sqltext.Statement) bool {
	return s.At(0).Is("create", "alter") && slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool {
		return t.Is("procedure", "function", "trigger", "event", "package")
	})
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

// reachesFiles goes by what follows each word, since a column or an alias may have the same name.
func reachesFiles(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		next := s.At(i + 1)
		if token.Is("outfile", "dumpfile") && next.Kind == sqltext.String {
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
