package postgres

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/engine"
)

// copyRow finds the number of the row in the context of a COPY's error.
var copyRow = regexp.MustCompile(`(?m)^COPY .*, line (\d+)`)

// blame turns the server's refusal into an error that names the line of the dump.
func (l *loader) blame(statement string, err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	if isOutage(refused) {
		return outage(refused)
	}
	line := l.script.Line + linesInto(statement, refused)
	return engine.RefusedLine(line, &engine.Refusal{Message: shownText(explanation(refused)), Code: refused.Code})
}

// isOutage is true for a failure that is not the tenant's to mend: the end of the session, or a full disk.
func isOutage(refused *pgconn.PgError) bool {
	const diskFull = "53100"
	return refused.SeverityUnlocalized != "ERROR" || refused.Code == diskFull && !isRaised(refused)
}

// outage leaves the server's message out, as it may quote a row.
func outage(refused *pgconn.PgError) error {
	return fmt.Errorf("the server could not go on, with code %s", refused.Code)
}

// isRaised is true for an error from a function of the tenant's, which can give it any code.
func isRaised(refused *pgconn.PgError) bool { return refused.Routine == "exec_stmt_raise" }

// shownText mends a message that came in the script's encoding, or was cut in the middle of a character.
func shownText(message string) string { return strings.ToValidUTF8(message, "?") }

// linesInto is how many lines after the start of a statement the server found fault.
func linesInto(statement string, refused *pgconn.PgError) int {
	if match := copyRow.FindStringSubmatch(refused.Where); match != nil {
		row, _ := strconv.Atoi(match[1])
		return row
	}
	lines, position := 0, int32(0)
	for _, c := range statement {
		position++
		if position == refused.Position {
			return lines
		}
		if c == '\n' {
			lines++
		}
	}
	return 0
}

func isUndefined(refused *pgconn.PgError) bool {
	return hasCode(refused, undefinedTable, undefinedObject, undefinedFunction, undefinedColumn, undefinedSchema)
}
