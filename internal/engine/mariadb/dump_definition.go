package mariadb

import (
	"bufio"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

const (
	// optionalMark starts the comment before a statement that a load can do without. The object follows it, as JSON.
	optionalMark = "-- Object: "
	// longDelimiter ends a statement that has semicolons of its own.
	longDelimiter = ";;"
)

func (d *dumper) writeDefinitions(definitions []definition) {
	for _, def := range definitions {
		if def.statement == "" {
			continue
		}
		if def.broken != "" {
			d.writeComment("The " + def.String() + " is left out: " + def.broken + "\n" + def.statement)
			continue
		}
		d.enter(def.madeUnder)
		name, _ := json.Marshal(def.Object) // It holds only strings.
		d.write(optionalMark, string(name), "\n", terminate(def.statement, def.madeUnder))
		d.leave(def.madeUnder)
	}
}

// enter gives the session the settings that an object is to remember.
func (d *dumper) enter(e environment) {
	if e.databaseCollation != "" && e.databaseCollation != d.collation {
		d.writeStatement(collateDatabase(e.databaseCollation))
	}
	var settings []string
	if e.sqlMode != nil {
		settings = append(settings, "sql_mode = "+quote(*e.sqlMode))
	}
	if e.timeZone != "" {
		settings = append(settings, "time_zone = "+quote(e.timeZone))
	}
	if e.charset != "" {
		settings = append(settings, "character_set_client = "+quote(e.charset), "collation_connection = "+quote(e.collation))
	}
	if len(settings) > 0 {
		d.writeStatement("SET " + strings.Join(settings, ", "))
	}
}

func (d *dumper) leave(e environment) {
	if e != (environment{}) {
		d.write(usualSettings)
	}
	if e.databaseCollation != "" && e.databaseCollation != d.collation {
		d.writeStatement(collateDatabase(d.collation))
	}
}

func (d *dumper) writeStatement(statement string) { d.write(terminate(statement, environment{})) }

// writeComment writes text so that no line of it is a statement, a client's command or a comment that a load heeds.
func (d *dumper) writeComment(text string) {
	visible := func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return ' '
		}
		return r
	}
	for line := range strings.SplitSeq(text, "\n") {
		d.write("-- | ", strings.Map(visible, line), "\n")
	}
}

// terminate gives the lines of a script that send a statement. One that a client would split or change goes in hexadecimal.
func terminate(statement string, e environment) string {
	isText := isASCII(statement) || utf8.ValidString(statement) && (e.charset == "" || isUTF8(e.charset))
	if isText && !strings.ContainsAny(statement, "\x00\r") {
		if readsAsOne(statement, ";", e) {
			return statement + ";\n"
		}
		if readsAsOne(statement+"\n", longDelimiter, e) {
			return "DELIMITER " + longDelimiter + "\n" + statement + "\n" + longDelimiter + "\nDELIMITER ;\n"
		}
	}
	return "EXECUTE IMMEDIATE " + spelling(asHex).of(statement) + ";\n"
}

// readsAsOne reports whether a script's reader would find the statement's end at the delimiter, and no sooner.
func readsAsOne(statement, delimiter string, e environment) bool {
	script := sqltext.NewMariaDBScript(bufio.NewReader(strings.NewReader(statement + delimiter + "\n")))
	script.Delimiter, script.MaxBytes = delimiter, maxPacketBytes
	script.NoBackslashes = strings.Contains(e.mode(), "NO_BACKSLASH_ESCAPES")
	piece, err := script.Next()
	return err == nil && piece == sqltext.Piece{Text: statement}
}
