package mariadb

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
)

// maxAnswerBytes bounds the rows that one statement of a dump may ask for, which nobody reads.
const maxAnswerBytes = 16 << 20

// failedLine ends the server's message when it knows the line within a statement.
var failedLine = regexp.MustCompile(` at line (\d+)$`)

// LoadsAtomically implements engine.Transfer. MariaDB cannot roll DDL back.
func (e *Engine) LoadsAtomically() bool { return false }

// Committed implements engine.Transfer. No load here gives a receipt.
func (e *Engine) Committed(context.Context, string) (bool, error) {
	return false, errors.ErrUnsupported
}

// loader runs a script's statements in one session.
type loader struct {
	*session
	script *script
	// limit is kept by Cubby's clock, since a script could lift any that the server kept.
	limit         time.Duration
	serverVersion string
	omitted       []engine.Omission
}

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	config := e.sessionConfig(into)
	config.Params["autocommit"] = "1"
	config.MaxAllowedPacket = 0 // The driver asks the server for its limit.
	if source.Own {
		config.Params["max_statement_time"] = "0"
	}
	s, err := e.logIn(ctx, config)
	if err != nil {
		return engine.Loaded{}, err
	}
	defer s.Close()
	l := loader{session: s, script: newScript(source), limit: source.StatementLimit}
	var id uint64
	if err := s.conn.QueryRowContext(ctx, "SELECT CONNECTION_ID(), "+versionNumber).Scan(&id, &l.serverVersion); err != nil {
		return engine.Loaded{}, err
	}
	if err := l.run(ctx); err != nil {
		e.abandon(ctx, s, id, into.User)
		return engine.Loaded{}, err
	}
	return engine.Loaded{Omitted: l.omitted}, nil
}

func (l *loader) run(ctx context.Context) error {
	if err := l.script.each(func(statement string) error { return l.load(ctx, statement) }); err != nil {
		return err
	}
	err := l.send(ctx, "COMMIT AND NO CHAIN NO RELEASE")
	if hasNumber(err, insideXA) {
		return engine.BadLine(l.script.Line, "the dump ends inside an XA transaction, which it does not commit.")
	}
	return blame(l.script.Line, err)
}

func (l *loader) load(ctx context.Context, statement string) error {
	err := l.send(ctx, statement)
	if err != nil && l.script.optional != nil {
		err = l.omit(ctx, *l.script.optional, err)
	}
	if err != nil {
		return blame(l.script.Line, err)
	}
	if l.script.own {
		return nil
	}
	if !utf8.ValidString(statement) {
		return l.checkText(ctx)
	}
	return l.keepUniqueChecks(ctx, statement)
}

// keepUniqueChecks undoes the setting that dumps open with. Without those checks InnoDB gathers the rows
// for an empty table in a temporary file, where no quota sees them, and may let a duplicate key through.
func (l *loader) keepUniqueChecks(ctx context.Context, statement string) error {
	const maxSettingBytes = 4096
	if len(statement) > maxSettingBytes || !strings.Contains(strings.ToLower(statement), "unique_checks") {
		return nil
	}
	return blame(l.script.Line, l.send(ctx, "SET SESSION unique_checks = 1"))
}

// send runs a statement within the bounds of time and size.
func (l *loader) send(ctx context.Context, statement string) error {
	if l.limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, l.limit, engine.TooSlow(l.script.Line, l.limit))
		defer cancel()
	}
	l.wire.allow(maxAnswerBytes)
	_, err := l.conn.ExecContext(ctx, statement)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case l.wire.exceeded():
		return engine.BadLine(l.script.Line, "the statement gives more than %d MiB of rows, which an import has no use for.",
			maxAnswerBytes>>20)
	case errors.Is(err, mysql.ErrPktTooLarge):
		return engine.BadLine(l.script.Line, "the statement is longer than the server's max_allowed_packet.")
	}
	return err
}

// checkText fails if the last statement lost characters. Dumps switch strict mode off, which makes that a mere warning.
func (l *loader) checkText(ctx context.Context) error {
	loss, found, err := l.warning(ctx, incorrectString)
	if err != nil || !found {
		return err
	}
	return engine.RefusedLine(l.script.Line, &engine.Refusal{
		Message: loss + ". Save the dump as UTF-8, or start it with SET NAMES and its character set.",
		Code:    strconv.Itoa(incorrectString),
	})
}

// warning looks for the last statement's first warning with a code.
func (l *loader) warning(ctx context.Context, wanted int) (first string, found bool, err error) {
	var level, message string
	var code int
	err = eachRow(ctx, l.conn, "SHOW WARNINGS", []any{&level, &code, &message}, func() {
		if code == wanted && !found {
			first, found = message, true
		}
	})
	return first, found, err
}

// blame turns the refusal of the statement that starts at line into an error that names the line of the dump.
func blame(line int, err error) error {
	refused, ok := errors.AsType[*engine.Refusal](refusal(err))
	if !ok {
		return err
	}
	if match := failedLine.FindStringSubmatch(refused.Message); match != nil {
		within, _ := strconv.Atoi(match[1])
		line += within - 1
	}
	return engine.RefusedLine(line, &engine.Refusal{Message: failedLine.ReplaceAllString(refused.Message, ""), Code: refused.Code})
}
