package postgres

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// foreignSettings are about the server that a dump came from, or are newer than this one.
var foreignSettings = []string{
	"role", "session_authorization", "authorization", "session_replication_role",
	"default_tablespace", "default_with_oids", "transaction_timeout",
}

// parse reads only the first word of an INSERT: rows need no rewriting, and can be most of a dump.
func parse(text string) sqltext.Statement {
	if head := sqltext.Head(text, sqltext.Postgres, 1); head.At(0).Is("insert") {
		return head
	}
	return sqltext.Head(text, sqltext.Postgres, sqltext.MaxTokens)
}

// isOnlyComments is false for text with a quote, which may have no tokens because it cannot be read.
// The server is left to judge that.
func isOnlyComments(s sqltext.Statement) bool {
	return len(s.Tokens) == 0 && !strings.ContainsAny(s.Text, `'"$`)
}

// endsTransaction reports whether a statement would undo the import's transaction, or hand it on.
// A semicolon can hide from the script's reader behind a comment that a lone CR ends, and any statement behind that.
func endsTransaction(s sqltext.Statement) bool {
	if s.At(0).Is(";") {
		return true
	}
	if s.At(0).Is("rollback", "abort") {
		return !s.Has("to")
	}
	return s.At(0).Is("prepare") && s.At(1).Is("transaction")
}

// copiesRows also knows FROM STDOUT, which the server takes to mean the same.
func copiesRows(s sqltext.Statement) bool {
	return s.At(0).Is("copy") && (s.Has("from", "stdin") || s.Has("from", "stdout"))
}

func drops(s sqltext.Statement) bool {
	return s.At(0).Is("drop") || s.At(0).Is("alter") && s.Has("drop")
}

// isSkipped reports whether a statement is about owners, rights, transactions or the database as a whole.
func isSkipped(s sqltext.Statement, source engine.Source) bool {
	verb, object := s.At(0), s.At(1)
	switch {
	case verb.Is("set", "reset"):
		// A view or a check of Cubby's own dump must run as it did for the tenant, under any forced policy.
		return isSkippedSetting(s, source.Transcoded) || source.Own && object.Is("row_security")
	case verb.Is("alter") && (object.Is("default") || onlyChangesOwner(s) || onlyStampsColumn(s)):
		return true
	case verb.Is("create", "alter", "drop"):
		return object.Is("database", "role", "user", "group", "tablespace") && !s.At(2).Is("mapping")
	case verb.Is("comment"):
		return s.At(2).Is("database", "extension", "role")
	}
	return verb.Is("grant", "revoke", "begin", "start", "commit", "end", "vacuum")
}

// isSkippedSetting judges a SET or a RESET. A transcoded dump is in UTF-8, whatever encoding it sets.
func isSkippedSetting(s sqltext.Statement, transcoded bool) bool {
	setting := s.At(1)
	if setting.Is("session", "local") {
		setting = s.At(2)
	}
	return slices.Contains(foreignSettings, setting.Value) || transcoded && setting.Is("client_encoding", "names")
}

// onlyChangesOwner recognises ALTER … OWNER TO name. It is false if other actions come before that,
// and for the renaming of a column that is called owner.
func onlyChangesOwner(s sqltext.Statement) bool {
	last := len(s.Tokens) - 1
	return s.At(last-2).Is("owner") && s.At(last-1).Is("to") && !s.Has(",", "owner", "to") && !s.Has("rename")
}

// onlyStampsColumn recognises ALTER … SET (pg_attver=N). Releases such as 17.12 keep that option for themselves, a
// pg_dump that does not know it writes it out, and an older server refuses it.
func onlyStampsColumn(s sqltext.Statement) bool {
	return s.Has("set", "(", "pg_attver", "=") && !s.Has(",")
}

// localise takes other people's roles out of a statement, and lets it create the public schema again.
func localise(s sqltext.Statement, isTenant func(role string) bool) string {
	if !s.At(0).Is("create") {
		return s.Text
	}
	object := s.At(1)
	rolesEnd := slices.IndexFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is("(") })
	if rolesEnd < 0 {
		rolesEnd = len(s.Tokens)
	}
	return s.Rewrite(func(i int) (int, string) {
		token := s.At(i)
		switch {
		case object.Is("schema") && i == 2 && token.Value == defaultSchema:
			return 1, "IF NOT EXISTS " + defaultSchema
		case object.Is("schema") && i > 2 && token.Is("authorization"):
			return 2, ""
		case object.Is("policy") && s.At(i-1).Is("to", ",") && i < rolesEnd && isTenant(token.Value):
			return 1, "CURRENT_USER"
		}
		return 0, ""
	})
}

func namesATenant(role string) bool {
	_, _, isTenant := engine.ParseName(role)
	return isTenant
}
