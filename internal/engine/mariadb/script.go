package mariadb

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

var (
	// sourceComment is where mysqldump and phpMyAdmin name the database.
	sourceComment = regexp.MustCompile("^-- (?:Host: .* )?Database: `?([^`]+)`?$")
	programHeader = regexp.MustCompile(`^-- ((MySQL|MariaDB) dump|phpMyAdmin|Adminer)`)
	// foreignSettings are for the server's operator.
	foreignSettings = []string{"global", "sql_log_bin", "gtid_slave_pos", "gtid_domain_id", "server_id"}
)

// script gives a dump's statements as they must be to run for any tenant in any database.
type script struct {
	*sqltext.Script
	transcoded bool
	database   sqltext.OneDatabase
	// terminates is set for a dump by a program, which ends every statement.
	terminates bool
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
		if statement.At(0).Is("set") && statement.At(1).Is("sql_mode") {
			s.NoBackslashes = strings.Contains(statement.At(3).Value, "NO_BACKSLASH_ESCAPES")
		}
		switch verb := statement.At(0); {
		case piece.Aside, len(statement.Tokens) == 0:
		case piece.Unterminated && s.terminates:
			return "", engine.BadLine(s.Line, "this statement has no end. The dump may be cut short.")
		case databaseDefaults(statement) != "":
			return "ALTER DATABASE" + databaseDefaults(statement), nil
		case isForeign(statement):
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
			return s.localise(statement), nil
		}
	}
}

func (s *script) aside(line string) error {
	switch words := strings.Fields(line); {
	case strings.EqualFold(words[0], "delimiter") && len(words) > 1:
		s.Delimiter = words[1]
	case line[0] == '\\':
		return engine.BadLine(s.Line, "%.40s is a command of the mariadb client, which an import does not run.", words[0])
	case programHeader.MatchString(line):
		s.terminates = true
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
