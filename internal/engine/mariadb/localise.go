package mariadb

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

var (
	// mysqlCollation is one of MySQL 8's.
	mysqlCollation = regexp.MustCompile(`^utf8mb4_(\w+_)?0900_\w+$`)
	plainWord      = regexp.MustCompile(`^\w+$`)
)

// localise takes out of a statement what belongs to the server and the database that it came from.
func (s *script) localise(statement sqltext.Statement) string {
	makesTable := statement.At(0).Is("create") && slices.ContainsFunc(statement.Tokens[:min(5, len(statement.Tokens))], func(t sqltext.Token) bool { return t.Is("table") })
	// Where a table or an alias has the database's name, that name before a dot may be the table's.
	ambiguous := false
	for i, token := range statement.Tokens {
		ambiguous = ambiguous || s.isDatabase(token) && !statement.At(i+1).Is(".")
	}
	return statement.Rewrite(func(i int) (int, string) {
		previous, token, next := statement.At(i-1), statement.At(i), statement.At(i+1)
		switch {
		case token.Is("definer") && next.Is("=") && i < 8 && statement.At(0).Is("create", "alter") && (i == 1 || previous.Is("replace") || statement.At(i-3).Is("algorithm")):
			return 2 + accountTokens(statement, i+2), ""
		case mysqlCollation.MatchString(strings.ToLower(token.Value)) && (previous.Is("collate") || previous.Is("=") && strings.HasPrefix(statement.At(i-2).Value, "collat")):
			return 1, localCollation(token.Value)
		case makesTable && token.Is("engine") && next.Is("=") && statement.At(i+2).Is("myisam", "aria", "memory"):
			return 3, "ENGINE=InnoDB"
		case makesTable && next.Is("=") && (token.Is("page_checksum", "transactional") || token.Is("row_format") && statement.At(i+2).Is("fixed", "page")):
			return 3, ""
		// MariaDB's utf8 would turn an emoji into question marks.
		case i == 1 && previous.Is("set") && token.Is("names") && len(statement.Tokens) <= 5 && !statement.Has(",") && (s.transcoded || strings.HasPrefix(strings.ToLower(next.Value), "utf8") && next.Value != "utf8mb4"):
			return len(statement.Tokens) - 1, "NAMES utf8mb4"
		case !next.Is(".") || previous.Is("."):
		case s.isDatabase(token) && (!ambiguous || statement.At(i+3).Is(".", "(") || previous.Is("from", "join", "into", "update", "table", "exists", "view", "references")),
			previous.Is("(") && statement.At(i-2).Is("nextval", "lastval") && s.database.Name == "":
			return 2, ""
		}
		return 0, ""
	})
}

func (s *script) isDatabase(t sqltext.Token) bool {
	return (t.Kind == sqltext.Word || t.Kind == sqltext.Name) && t.Value == s.database.Name
}

// localCollation gives MariaDB's nearest to one of MySQL 8's, none of which ignores trailing spaces.
func localCollation(name string) string {
	switch lower := strings.ToLower(name); {
	case !mysqlCollation.MatchString(lower):
		return name
	case strings.HasSuffix(lower, "_as_ci"):
		return "utf8mb4_uca1400_nopad_as_ci"
	case strings.HasSuffix(lower, "_ci"):
		return "utf8mb4_unicode_520_nopad_ci"
	}
	return "utf8mb4_nopad_bin"
}

// databaseDefaults is the character set and the collation that a CREATE or ALTER DATABASE gives, or "".
func databaseDefaults(s sqltext.Statement) (options string) {
	if !s.At(0).Is("create", "alter") || !s.At(1).Is("database", "schema") {
		return ""
	}
	for i, token := range s.Tokens {
		value := s.At(i + 1)
		if value.Is("=") {
			value = s.At(i + 2)
		}
		switch {
		case !plainWord.MatchString(value.Value):
		case token.Is("set", "charset"):
			options += " CHARACTER SET " + value.Value
		case token.Is("collate"):
			options += " COLLATE " + localCollation(value.Value)
		}
	}
	return options
}

// accountTokens counts those of user@host or CURRENT_USER(), which start at i.
func accountTokens(s sqltext.Statement, i int) int {
	n := 1
	if s.At(i+1).Is("@", "(") {
		n = 3
	}
	// A host without quotes is several tokens with nothing between them.
	for s.At(i+n).Start == s.At(i+n-1).End && s.At(i+n).End > 0 && (s.At(i+n).Kind == sqltext.Word || s.At(i+n).Is(".", "-", "%")) && s.At(i+2).Kind != sqltext.Name {
		n++
	}
	return n
}
