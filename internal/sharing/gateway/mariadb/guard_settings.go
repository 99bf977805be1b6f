package mariadb

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// privilegedTargets make a SET reach beyond the connection, or change whose rights it has.
	privilegedTargets = []string{"global", "persist", "persist_only", "role", "sql_log_bin", "authorization"}
	// readOnlyTargets keep a connection read-only.
	readOnlyTargets = []string{"tx_read_only", "transaction_read_only"}

	// charsetKeywords are how a SET chooses a character set without naming a variable.
	charsetKeywords = []string{"names", "charset", "character", "char"}
	// unsafeCharsets use a quote or a backslash as part of other characters, so the server would
	// split a text otherwise than the guard.
	unsafeCharsets = []string{"big5", "cp932", "gb18030", "gbk", "sjis", "swe7"}
)

// checkSet judges a SET under ReadOnly or DataOnly.
func checkSet(s sqltext.Statement, rule gateway.Rule) error {
	named := targets(s)
	switch {
	case mentions(named, privilegedTargets...), rule == gateway.ReadOnly && mentions(named, readOnlyTargets...):
		return rule.Refuse("this SET")
	case mayChooseUnsafeCharset(s):
		return rule.Refuse("this character set")
	default:
		return nil
	}
}

func mayChooseUnsafeCharset(s sqltext.Statement) bool {
	if mentions(targets(s), charsetKeywords...) {
		if mentions(s, unsafeCharsets...) || slices.ContainsFunc(s.Tokens, hasEscapes) {
			return true
		}
	}
	// This variable takes any expression, so only a value that is plainly UTF-8 will do.
	for i, token := range s.Tokens {
		if strings.EqualFold(token.Value, "character_set_client") && !isAssignedUTF8(s, i) {
			return true
		}
	}
	return false
}

// isAssignedUTF8 reports whether the ith token is followed by =, the name of a UTF-8 character set, and no more.
func isAssignedUTF8(s sqltext.Statement, i int) bool {
	value := s.At(i + 2)
	isUTF8 := value.Kind != sqltext.Symbol && strings.HasPrefix(strings.ToLower(value.Value), "utf8")
	endsThere := i+3 == len(s.Tokens) || s.At(i+3).Is(",")
	return s.At(i+1).Is("=") && isUTF8 && endsThere
}

// hasEscapes reports whether a token is a string with a backslash, which might spell any name.
func hasEscapes(t sqltext.Token) bool {
	return t.Kind == sqltext.String && strings.Contains(t.Value, `\`)
}

// targets is a SET without what cannot name a setting: the values after each =, and a trigger's columns.
func targets(s sqltext.Statement) sqltext.Statement {
	var kept []sqltext.Token
	depth := 0
	inValue := false
	for i, token := range s.Tokens {
		isTriggerColumn := s.At(i-2).Is("new", "old") && s.At(i-1).Is(".")
		switch {
		case token.Is("("):
			depth++
		case token.Is(")"):
			depth--
		case depth > 0:
		case token.Is("=", ","):
			inValue = token.Is("=")
			kept = append(kept, token)
		case !inValue && !isTriggerColumn:
			kept = append(kept, token)
		}
	}
	s.Tokens = kept
	return s
}

// mentions looks for any of the names, however it is quoted. A user's variable, such as @role, does not count.
func mentions(s sqltext.Statement, names ...string) bool {
	for i, token := range s.Tokens {
		afterAt := s.At(i - 1).Is("@")
		qualified := s.At(i-1).Is(".") || (afterAt && s.At(i-2).Is("@"))
		if qualified && hasEscapes(token) {
			return true
		}
		isUserVariable := afterAt && !qualified
		if !isUserVariable && slices.Contains(names, strings.ToLower(token.Value)) {
			return true
		}
	}
	return false
}
