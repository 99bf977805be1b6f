package mariadb

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sqltext"
)

var (
	// sourceComment is where mysqldump and phpMyAdmin name the database.
	sourceComment = regexp.MustCompile("^-- (?:Host: .* )?Database: `?([^`]+)`?$")
	// mysqlCollation is one of MySQL 8's.
	mysqlCollation = regexp.MustCompile(`^utf8mb4_(\w+_)?0900_\w+$`)
	// foreignSettings are for the server's operator.
	foreignSettings = []string{"global", "sql_log_bin", "gtid_slave_pos", "gtid_domain_id", "server_id"}
)

// script gives a dump's statements as they must be to run for any tenant in any database.
type script struct {
	*sqltext.Script
	transcoded bool
	database   sqltext.OneDatabase
	// sharesName is set once the dump has a table with its database's name.
	sharesName bool
}

func newScript(source engine.Source) *script {
	return &script{Script: sqltext.NewMariaDBScript(source.Reader), transcoded: source.Transcoded}
}

// next fails with io.EOF after the last statement.
func (s *script) next() (string, error) {
	for {
		piece, err := s.Next()
		if err == nil && piece.Aside {
			err = s.aside(piece.Text)
		}
		if err != nil {
			return "", err
		}
		// Rows need no rewriting, and are most of a dump.
		statement := sqltext.Head(piece.Text, sqltext.MariaDBDump(), 8)
		if !statement.At(0).Is("insert", "replace") {
			statement = sqltext.Head(piece.Text, sqltext.MariaDBDump(), sqltext.MaxTokens)
		}
		switch verb := statement.At(0); {
		case piece.Aside, len(statement.Tokens) == 0, isForeign(statement):
		// Nobody else is in the database, and a table's lock would shut out the sequence of its default.
		case verb.Is("lock", "unlock"):
		case verb.Is("use"):
			if err := s.database.Switch(s.Line, statement.At(1).Value); err != nil {
				return "", err
			}
		default:
			if verb.Is("create", "insert", "replace") {
				s.database.Use()
			}
			return statement.Rewrite(func(i int) (int, string) { return s.replace(statement, i) }), nil
		}
	}
}

func (s *script) aside(line string) error {
	switch words := strings.Fields(line); {
	case strings.EqualFold(words[0], "delimiter") && len(words) > 1:
		s.Delimiter = words[1]
	case line[0] == '\\':
		return engine.BadLine(s.Line, "%.40s is a command of the mariadb client, which an import does not run.", words[0])
	case s.database.Name == "":
		if named := sourceComment.FindStringSubmatch(line); named != nil {
			s.database.Name = named[1]
		}
	}
	return nil
}

// isForeign reports whether a statement is about users, replication or the database as a whole.
func isForeign(s sqltext.Statement) bool {
	object := s.At(1)
	if s.Has("create", "or", "replace") {
		object = s.At(3)
	}
	switch verb := s.At(0); {
	case verb.Is("create", "alter", "drop"):
		return object.Is("database", "schema", "user", "role")
	case verb.Is("set"):
		return slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is(foreignSettings...) })
	default:
		return verb.Is("grant", "revoke", "flush", "change")
	}
}

func (s *script) replace(statement sqltext.Statement, i int) (n int, with string) {
	token, next := statement.At(i), statement.At(i+1)
	value := strings.ToLower(token.Value)
	isName := token.Kind == sqltext.Word || token.Kind == sqltext.Name
	switch previous := statement.At(i - 1); {
	case token.Is("definer") && next.Is("="):
		return 2 + accountTokens(statement, i+2), ""
	case mysqlCollation.MatchString(value) && (previous.Is("collate") || previous.Is("=") && strings.HasPrefix(statement.At(i-2).Value, "collat")):
		if strings.HasSuffix(value, "_ci") {
			return 1, "utf8mb4_unicode_520_ci"
		}
		return 1, "utf8mb4_bin"
	case !isName:
	case token.Is("engine") && next.Is("=") && statement.At(i+2).Is("myisam", "aria") && statement.At(0).Is("create"):
		return 3, "ENGINE=InnoDB"
	case next.Is("=") && statement.Has("create", "table") && (token.Is("page_checksum", "transactional") || token.Is("row_format") && statement.At(i+2).Is("fixed", "page")):
		return 3, ""
	case s.transcoded && statement.At(0).Is("set") && token.Is("names") && len(statement.Tokens) <= 4:
		return 2, "NAMES utf8mb4"
	case !next.Is(".") || previous.Is("."):
		s.sharesName = s.sharesName || token.Value == s.database.Name && previous.Is("table", "exists", "view")
	case token.Value == s.database.Name && (!s.sharesName || statement.At(i+3).Is(".")), previous.Is("(") && statement.At(i-2).Is("nextval", "lastval") && s.database.Name == "":
		return 2, ""
	}
	return 0, ""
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
