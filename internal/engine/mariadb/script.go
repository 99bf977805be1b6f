package mariadb

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// maxPacketBytes is the most that any server's max_allowed_packet can be.
const maxPacketBytes = 1 << 30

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
	// own is set for what Dump wrote, which runs as it is.
	own bool
	// sourceVersion is that of the server which an own dump came from.
	sourceVersion string
	// optional is the object that the next statement makes, if an own dump can do without it.
	optional *engine.Object
	database sqltext.OneDatabase
	// byProgram is set for a dump that a program wrote, which would have ended every statement.
	byProgram bool
}

func newScript(source engine.Source) *script {
	s := &script{Script: sqltext.NewMariaDBScript(source.Reader), transcoded: source.Transcoded, own: source.Own}
	if s.own {
		s.MaxBytes = maxPacketBytes
	}
	return s
}

// each calls do with every statement that is to run.
func (s *script) each(do func(statement string) error) error {
	for {
		piece, err := s.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := s.adapt(piece, do); err != nil {
			return err
		}
	}
}

// adapt calls do with the statement to run for a piece of the dump, if there is one.
func (s *script) adapt(piece sqltext.Piece, do func(statement string) error) error {
	if piece.Aside {
		return s.aside(piece.Text)
	}
	statement := parse(piece.Text)
	if len(statement.Tokens) == 0 {
		return nil
	}
	if piece.Unterminated && s.byProgram {
		return engine.BadLine(s.Line, "this statement has no end. The dump may be cut short.")
	}
	verb := statement.At(0)
	if verb.Is("set") && statement.At(1).Is("sql_mode") {
		s.NoBackslashes = strings.Contains(statement.At(3).Value, "NO_BACKSLASH_ESCAPES")
	}
	if s.own {
		defer func() { s.optional = nil }()
		return do(piece.Text)
	}
	if defaults := databaseDefaults(statement); defaults != "" {
		return do("ALTER DATABASE" + defaults)
	}
	switch {
	case isForeign(statement):
		return nil
	case verb.Is("lock", "unlock"):
		// Nobody else is in the database, and locking a table would shut out a sequence that its default uses.
		return nil
	case verb.Is("xa") && statement.At(1).Is("prepare"):
		// A prepared transaction would outlive a load that fails, so each is committed in one phase.
		return nil
	case verb.Is("xa") && statement.At(1).Is("commit") && !statement.Has("one", "phase"):
		return do(piece.Text + "\nONE PHASE")
	case verb.Is("use"):
		return s.database.Switch(s.Line, statement.At(1).Value)
	case verb.Is("create", "insert", "replace"):
		s.database.Use()
	}
	return do(localise(statement, s.database.Name, s.transcoded))
}

// parse reads only the start of an INSERT: rows need no rewriting, and are most of a dump.
func parse(text string) sqltext.Statement {
	const enoughForTableName = 8
	if head := sqltext.Head(text, sqltext.MariaDBDump(), enoughForTableName); head.At(0).Is("insert", "replace") {
		return head
	}
	return sqltext.Head(text, sqltext.MariaDBDump(), sqltext.MaxTokens)
}

// aside heeds a comment or one of the client's commands.
func (s *script) aside(line string) error {
	words := strings.Fields(line)
	switch {
	case strings.EqualFold(words[0], "delimiter") && len(words) > 1:
		s.Delimiter = words[1]
	case strings.HasPrefix(line, `\`):
		return engine.BadLine(s.Line, "%.40s is a command of the mariadb client, which an import does not run.", words[0])
	case s.own && strings.HasPrefix(line, optionalMark):
		return s.markOptional(strings.TrimPrefix(line, optionalMark))
	case s.own && strings.HasPrefix(line, versionMark):
		s.sourceVersion = strings.TrimPrefix(line, versionMark)
	case programHeader.MatchString(line):
		s.byProgram = true
	case s.database.Name == "":
		if named := sourceComment.FindStringSubmatch(line); named != nil {
			s.database.Name = named[1]
		}
	}
	return nil
}

func (s *script) markOptional(object string) error {
	s.optional = &engine.Object{}
	if err := json.Unmarshal([]byte(object), s.optional); err != nil {
		return engine.BadLine(s.Line, "this line does not name an object.")
	}
	return nil
}

// isForeign reports whether a statement is about users, replication or the database as a whole.
func isForeign(s sqltext.Statement) bool {
	verb, object := s.At(0), s.At(1)
	if s.Has("create", "or", "replace") {
		object = s.At(3)
	}
	switch {
	case verb.Is("create", "alter", "drop"):
		return object.Is("database", "schema", "user", "role")
	case verb.Is("set"):
		return slices.ContainsFunc(s.Tokens, func(t sqltext.Token) bool { return t.Is(foreignSettings...) })
	}
	return verb.Is("grant", "revoke", "flush", "change")
}
