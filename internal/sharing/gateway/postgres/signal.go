package postgres

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// A server lets a login cancel all of that login's connections, and on a registered database those
// are other people's too. So there the gateway stops the connection itself, if it is one of the same
// grant's, and the server gets a statement that only gives the answer.

const (
	cancelFunction    = "pg_cancel_backend"
	terminateFunction = "pg_terminate_backend"
	// maxSignalTokens is more than signalForm can match.
	maxSignalTokens = 20
)

// signalForm matches a statement's tokens, with a space between each two. It captures the function and its argument.
var signalForm = regexp.MustCompile(`^select (?:pg_catalog \. )?(` + cancelFunction + `|` + terminateFunction + `) ` +
	`\( (\d+|'\d+'|\$ 1|pg_backend_pid \( \))(?: : : (?:int|int4|integer))? \)(?: as \S+)?$`)

var errSignalForm = gateway.Refusal("On this database the gateway takes pg_cancel_backend and pg_terminate_backend " +
	"only by themselves, as SELECT pg_cancel_backend(pid) with a number or $1.")

// signal is a request to stop a connection's statement, or to end the connection.
type signal struct {
	terminates bool
	// The target is the statement's parameter, or else pid.
	isParameter bool
	pid         uint64
	// column is the name of the answer's one column, as the client wrote it.
	column string
}

// findSignal gives nil for a text that can stop no connection but its own.
func findSignal(statements []sqltext.Statement) (*signal, error) {
	for _, s := range statements {
		if !callsSignal(s) {
			continue
		}
		if len(statements) > 1 || len(s.Tokens) > maxSignalTokens {
			return nil, errSignalForm
		}
		return parseSignal(s)
	}
	return nil, nil
}

func callsSignal(s sqltext.Statement) bool {
	for i, token := range s.Tokens {
		isSignal := token.Value == cancelFunction || token.Value == terminateFunction
		if isSignal && token.Kind != sqltext.String && isCalled(s, i) {
			return true
		}
	}
	return false
}

func parseSignal(s sqltext.Statement) (*signal, error) {
	spelt := make([]string, len(s.Tokens))
	for i, token := range s.Tokens {
		spelt[i] = strings.ToLower(s.Source(token, token))
	}
	match := signalForm.FindStringSubmatch(strings.Join(spelt, " "))
	if match == nil {
		return nil, errSignalForm
	}
	function, argument := match[1], match[2]
	if strings.HasPrefix(argument, "pg_backend_pid") {
		return nil, nil
	}

	found := signal{terminates: function == terminateFunction, isParameter: argument == "$ 1", column: function}
	if last := s.At(len(s.Tokens) - 1); !last.Is(")") {
		found.column = s.Source(last, last)
	}
	if found.isParameter {
		return &found, nil
	}
	pid, err := strconv.ParseUint(strings.Trim(argument, "'"), 10, 32)
	if err != nil {
		return nil, errSignalForm
	}
	found.pid = pid
	return &found, nil
}

// standIn has the parameters and the answer of the client's statement, and does nothing.
func (s signal) standIn() string {
	if s.isParameter {
		return "SELECT $1::pg_catalog.int4 IS NOT NULL AS " + s.column
	}
	return "SELECT true AS " + s.column
}

// executedNames gives each name that follows EXECUTE, which may stand within an EXPLAIN or a CREATE TABLE.
func executedNames(statements []sqltext.Statement) []string {
	var names []string
	for _, s := range statements {
		for i, token := range s.Tokens {
			if token.Is("execute") {
				names = append(names, s.At(i+1).Value)
			}
		}
	}
	return names
}
