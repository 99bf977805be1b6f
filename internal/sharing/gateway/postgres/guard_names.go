package postgres

import (
	"regexp"
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// exponentAndWord is the end of 1.e5into or 1.e5as, which servers before version 15 read as a number and a keyword.
var exponentAndWord = regexp.MustCompile(`^e\d+\D`)

// hidesWordInNumber reports whether a number in s runs on into a word that the guard would not see.
func hidesWordInNumber(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		before := s.At(i - 1)
		followsNumber := startsWithDigit(before) || (before.Is(".") && !isQualified(s, i))
		if followsNumber && before.End == token.Start && token.Kind == sqltext.Word && exponentAndWord.MatchString(token.Value) {
			return true
		}
	}
	return false
}

// markNames turns each word that can only be a name, whichever keyword it spells, into a quoted
// one. Those are the words after AS and after a qualifier's dot.
func markNames(s sqltext.Statement) sqltext.Statement {
	s.Tokens = slices.Clone(s.Tokens)
	for i := startOfPrepared(s); i < len(s.Tokens); i++ {
		if s.Tokens[i].Kind != sqltext.Word || startsWithDigit(s.Tokens[i]) {
			continue
		}
		if isKeywordAs(s, i-1) || isQualified(s, i) {
			s.Tokens[i].Kind = sqltext.Name
		}
	}
	return s
}

// isKeywordAs reports whether the ith token is certain to be the keyword AS. After a dot it is a field in $1.as
// and the keyword in 1.as, so an AS that follows that one is in doubt too. One that is marked as a name does not count.
func isKeywordAs(s sqltext.Statement, i int) bool {
	return s.At(i).Is("as") && !s.At(i-1).Is(".", "as")
}

// startOfPrepared passes over the head of a PREPARE and the word after its AS, which is a verb. For any other statement it is 0.
func startOfPrepared(s sqltext.Statement) int {
	if !s.At(0).Is("prepare") {
		return 0
	}
	depth := 0
	for i, token := range s.Tokens {
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth == 0 && token.Is("as"):
			return i + 2
		}
	}
	return len(s.Tokens)
}

// isQualified reports whether the ith token follows a dot that is not the end of a number, as those of 1. and 1_000. are.
func isQualified(s sqltext.Statement, i int) bool {
	if !s.At(i - 1).Is(".") {
		return false
	}
	qualifier, before := s.At(i-2), s.At(i-3)
	if qualifier.Kind != sqltext.Word {
		return qualifier.Kind == sqltext.Name || qualifier.Is(")", "]")
	}
	continuesNumber := startsWithDigit(before) && before.End == qualifier.Start
	return !startsWithDigit(qualifier) && !continuesNumber
}

func startsWithDigit(t sqltext.Token) bool {
	return t.Kind == sqltext.Word && t.Value[0] >= '0' && t.Value[0] <= '9'
}

// changesData looks for a change within a statement that starts with a reading verb. DELETE and
// UPDATE are not reserved, so a column may have either name.
func changesData(s sqltext.Statement) bool {
	hasSet := s.Has("set")
	for i, token := range s.Tokens {
		before, next := s.At(i-1), s.At(i+1)
		switch {
		case token.Is("into"):
			return true
		case token.Is("delete") && next.Is("from") && !before.Is("select", "distinct", ","):
			return true
		case token.Is("update") && before.Is("(") && next.Kind != sqltext.Symbol && hasSet:
			return true
		}
	}
	return false
}
