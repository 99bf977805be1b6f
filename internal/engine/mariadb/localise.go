package mariadb

import (
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

var (
	// mysqlCollation is one of MySQL 8's.
	mysqlCollation = regexp.MustCompile(`^utf8mb4_(\w+_)?0900_\w+$`)
	plainWord      = regexp.MustCompile(`^\w+$`)
)

// These bound how far into a statement its own keywords are looked for.
const (
	// tableWithin takes in CREATE OR REPLACE TEMPORARY TABLE.
	tableWithin = 5
	// definerWithin takes in CREATE OR REPLACE ALGORITHM = MERGE DEFINER.
	definerWithin = 8
	// setNamesTokens takes in SET NAMES charset COLLATE collation.
	setNamesTokens = 5
)

// localiser rewrites one statement of a dump.
type localiser struct {
	sqltext.Statement
	// database is the one that the dump came from, if it says.
	database   string
	transcoded bool
	makesTable bool
	// ambiguous is set if a table or an alias has the database's name, so that the name before a dot may be theirs.
	ambiguous bool
}

// localise takes out of a statement what belongs to the server and the database that it came from.
func localise(statement sqltext.Statement, database string, transcoded bool) string {
	l := newLocaliser(statement, database)
	l.transcoded = transcoded
	return l.Rewrite(l.replace)
}

// anonymise takes the definer and the database's name out of a definition, and changes nothing else.
func anonymise(text, sqlMode, database string) string {
	l := newLocaliser(tokenise(text, sqlMode), database)
	return l.Rewrite(func(i int) (int, string) { return l.nameTokens(i), "" })
}

func newLocaliser(statement sqltext.Statement, database string) *localiser {
	l := &localiser{Statement: statement, database: database}
	for i, token := range l.Tokens {
		if i < tableWithin && token.Is("table") && l.At(0).Is("create") {
			l.makesTable = true
		}
		if l.isDatabase(token) && !l.At(i+1).Is(".") {
			l.ambiguous = true
		}
	}
	return l
}

// replace gives how many tokens to replace from i on, and with what.
func (l *localiser) replace(i int) (int, string) {
	switch {
	case l.isMySQLCollation(i):
		return 1, localCollation(l.At(i).Value)
	case l.isTableOption(i, "engine") && l.At(i+2).Is("myisam", "aria", "memory"):
		return 3, "ENGINE=InnoDB"
	case l.isTableOption(i, "page_checksum", "transactional"),
		l.isTableOption(i, "row_format") && l.At(i+2).Is("fixed", "page"):
		return 3, "" // These belong to the engines that InnoDB replaces.
	case i == 1 && l.setsWrongNames():
		return len(l.Tokens) - 1, "NAMES utf8mb4"
	}
	return l.nameTokens(i), ""
}

// nameTokens counts the tokens from i on that name the definer or the database.
func (l *localiser) nameTokens(i int) int {
	switch {
	case l.isDefiner(i):
		return 2 + accountTokens(l.Statement, i+2)
	case l.isDatabaseQualifier(i):
		return 2
	}
	return 0
}

// isDefiner finds the DEFINER = clause of a view, a routine, a trigger or an event, and not a column of that name.
func (l *localiser) isDefiner(i int) bool {
	if i >= definerWithin || !l.At(0).Is("create", "alter") || !l.At(i).Is("definer") || !l.At(i+1).Is("=") {
		return false
	}
	return i == 1 || l.At(i-1).Is("replace") || l.At(i-3).Is("algorithm")
}

// isMySQLCollation finds one of MySQL 8's after COLLATE, COLLATE = or a variable such as collation_connection =.
func (l *localiser) isMySQLCollation(i int) bool {
	previous := l.At(i - 1)
	isCollation := previous.Is("collate") || previous.Is("=") && strings.HasPrefix(l.At(i-2).Value, "collat")
	return isCollation && mysqlCollation.MatchString(strings.ToLower(l.At(i).Value))
}

// isTableOption finds name = in a CREATE TABLE.
func (l *localiser) isTableOption(i int, names ...string) bool {
	return l.makesTable && l.At(i).Is(names...) && l.At(i+1).Is("=")
}

// setsWrongNames reports whether the statement is only a SET NAMES, and should say utf8mb4. A transcoded
// dump is UTF-8 whatever it says, and MariaDB's utf8 would turn an emoji into question marks.
func (l *localiser) setsWrongNames() bool {
	if !l.At(0).Is("set") || !l.At(1).Is("names") || len(l.Tokens) > setNamesTokens || l.Has(",") {
		return false
	}
	charset := l.At(2).Value
	return l.transcoded || strings.HasPrefix(strings.ToLower(charset), "utf8") && charset != "utf8mb4"
}

// isDatabaseQualifier finds the database's name in database.object.
func (l *localiser) isDatabaseQualifier(i int) bool {
	previous := l.At(i - 1)
	if !l.At(i+1).Is(".") || previous.Is(".") {
		return false
	}
	// Even if the dump does not name its database, nothing else can qualify a sequence.
	if namesSequence(l.Statement, i) && (l.database == "" || l.isDatabase(l.At(i))) {
		return true
	}
	if !l.isDatabase(l.At(i)) {
		return false
	}
	// These cannot be table.column: a name of three parts, a function's, and one where a table must stand.
	certain := l.At(i+3).Is(".", "(") || previous.Is("from", "join", "into", "update", "table", "exists", "view", "references")
	namesTrigger := previous.Is("trigger") || previous.Is("on") && l.At(i+3).Is("for")
	return certain || namesTrigger || !l.ambiguous
}

func (l *localiser) isDatabase(t sqltext.Token) bool {
	return (t.Kind == sqltext.Word || t.Kind == sqltext.Name) && t.Value == l.database
}

// localCollation gives MariaDB's nearest to one of MySQL 8's, none of which ignores trailing spaces.
func localCollation(name string) string {
	lower := strings.ToLower(name)
	switch {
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
func databaseDefaults(s sqltext.Statement) string {
	if !s.At(0).Is("create", "alter") || !s.At(1).Is("database", "schema") {
		return ""
	}
	var options string
	for i, token := range s.Tokens {
		value := s.At(i + 1)
		if value.Is("=") {
			value = s.At(i + 2)
		}
		if !plainWord.MatchString(value.Value) {
			continue
		}
		switch {
		case token.Is("set", "charset"):
			options += " CHARACTER SET " + value.Value
		case token.Is("collate"):
			options += " COLLATE " + spellCollation(localCollation(value.Value))
		}
	}
	return options
}

// accountTokens counts the tokens of the user@host or CURRENT_USER() that starts at start.
func accountTokens(s sqltext.Statement, start int) int {
	end := start + 1
	if s.At(start+1).Is("@", "(") {
		end = start + 3
	}
	if host := s.At(start + 2); host.Kind == sqltext.Name {
		return end - start
	}
	for continuesHost(s.At(end-1), s.At(end)) {
		end++
	}
	return end - start
}

// continuesHost reports whether next is more of a host without quotes, which is several tokens with nothing between them.
func continuesHost(previous, next sqltext.Token) bool {
	return next.Start == previous.End && (next.Kind == sqltext.Word || next.Is(".", "-", "%"))
}
