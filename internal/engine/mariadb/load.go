package mariadb

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/cubbydb/cubby/internal/engine"
)

// failedLine ends the server's message when it knows the line within a statement.
var failedLine = regexp.MustCompile(` at line (\d+)$`)

// LoadsAtomically implements engine.Transfer. MariaDB cannot roll DDL back.
func (e *Engine) LoadsAtomically() bool { return false }

// Committed implements engine.Transfer. No load here gives a receipt.
func (e *Engine) Committed(context.Context, string) (bool, error) {
	return false, errors.ErrUnsupported
}

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	return engine.Loaded{}, e.load(ctx, into, source)
}

func (e *Engine) load(ctx context.Context, into engine.Access, source engine.Source) error {
	s, err := e.logIn(ctx, e.sessionConfig(into))
	if err != nil {
		return err
	}
	defer s.Close()
	script := newScript(source)
	err = script.each(func(statement string) error { return blame(script.Line, s.load(ctx, statement)) })
	if err != nil {
		return err
	}
	return s.exec(ctx, "COMMIT")
}

func (s *session) load(ctx context.Context, statement string) error {
	if err := s.exec(ctx, statement); err != nil {
		return err
	}
	if utf8.ValidString(statement) {
		return nil
	}
	return s.checkText(ctx)
}

// checkText fails if the last statement lost characters. Dumps switch strict mode off, which makes that a mere warning.
func (s *session) checkText(ctx context.Context) error {
	var level, message string
	var code int
	var losses []string
	err := eachRow(ctx, s.conn, "SHOW WARNINGS", []any{&level, &code, &message}, func() {
		if code == incorrectString {
			losses = append(losses, message)
		}
	})
	if err != nil || len(losses) == 0 {
		return err
	}
	return &engine.Refusal{Message: losses[0] + ". Save the dump as UTF-8, or start it with SET NAMES and its character set."}
}

// blame turns the refusal of the statement that starts at line into an error that names the line of the dump.
func blame(line int, err error) error {
	refused, ok := errors.AsType[*engine.Refusal](err)
	if !ok {
		return err
	}
	if match := failedLine.FindStringSubmatch(refused.Message); match != nil {
		within, _ := strconv.Atoi(match[1])
		line += within - 1
	}
	return engine.BadLine(line, "%s", failedLine.ReplaceAllString(refused.Message, ""))
}
