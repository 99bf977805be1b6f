package postgres

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// noCount is the number of rows of a statement that reports none.
const noCount = -1

// observe takes from a server's message what the log and the definitions need. It fails if the session must end.
func (r *replies) observe(kind byte, body []byte) error {
	switch kind {
	case parseComplete, bindComplete, closeComplete:
		r.answering().defines.settle(true)
		r.current = nil
	case parameterDescription:
		if about := r.answering().about; about != nil {
			about.statement.types.Store(new(bytes.Clone(body)))
		}
	case rowDescription, noData:
		r.describe(body)
	case dataRow, copyData:
		r.capture(kind, body)
		if act := r.answering().act; act != nil {
			act()
		}
	case copyInResponse:
		r.copying = true
	case commandComplete, emptyQueryResponse, portalSuspended:
		r.complete(body)
	case readyForQuery:
		r.ready()
	case parameterStatus:
		return r.checkStatus(body)
	}
	return nil
}

// checkStatus ends the session if the server reports a setting that the guard would refuse. A
// function of the owner's can change one without the guard seeing it.
func (r *replies) checkStatus(body []byte) error {
	status := fields{rest: body}
	name := status.text()
	if name == "session_authorization" {
		return nil // The guard refuses every value of it, yet a client may reset it.
	}
	if err := checkSetting(name, status.text(), r.session.Rule); err != nil {
		r.session.End(err)
		return err
	}
	return nil
}

// capturing reports whether a statement is running, and the log has room for its next row.
func (r *replies) capturing() bool {
	running := r.answering().statements
	return len(running) > 0 && running[0].Wants()
}

// describe keeps a description of columns. It either answers a Describe, or starts a Query's rows.
func (r *replies) describe(columns []byte) {
	p := r.answering()
	if p.kind == describe {
		if p.about != nil {
			p.about.statement.columns = bytes.Clone(columns)
		}
		r.current = nil
		return
	}
	if r.capturing() {
		// A Query has no Bind, and so no result formats.
		p.statements[0].Header(append([]byte(emptyList), columns...))
		r.described = true
	}
}

func (r *replies) capture(kind byte, row []byte) {
	if !r.capturing() {
		return
	}
	statement := r.current.statements[0]
	portal := r.current.about
	// An Execute's rows come without their columns, which an earlier Describe gave.
	if !r.described && kind == dataRow && portal != nil {
		statement.Header(slices.Concat(portal.resultFormats, portal.statement.columns))
	}
	r.described = true
	statement.Row(row)
}

// complete ends a statement that succeeded. That answers an Execute in full, while a Query may hold more.
func (r *replies) complete(tag []byte) {
	r.finishStatement(rowsIn(tag), "")
	if r.answering().kind == execute {
		r.current = nil
	}
}

// rowsIn reads the count that ends a command's tag, such as "INSERT 0 5".
func rowsIn(tag []byte) int64 {
	text := strings.TrimSuffix(string(tag), "\x00")
	lastWord := text[strings.LastIndexByte(text, ' ')+1:]
	rows, err := strconv.ParseInt(lastWord, 10, 64)
	if err != nil {
		return noCount
	}
	return rows
}

// fail logs an error from the server.
func (r *replies) fail(message string) {
	switch r.answering().kind {
	case query:
		// The error ends this Query, and the server skips no other message.
	case syncMessage:
		// The implicit commit failed, after its statements had been answered.
		_ = r.session.Refuse(gateway.Refusal(message), gateway.Request{Text: "COMMIT"})
	default:
		r.failure = message
	}
	r.finishStatement(noCount, message)
}

// finishStatement ends the running statement, if there is one.
func (r *replies) finishStatement(rows int64, failure string) {
	p := r.answering()
	if len(p.statements) > 0 {
		p.statements[0].Finish(rows, failure)
		p.statements = p.statements[1:]
	}
	if r.copying && p.kind == execute {
		r.asked.dropIgnoredSyncs()
	}
	r.described = false
	r.copying = false
}

// ready closes a Query, or everything up to a Sync. What is left over did not run.
func (r *replies) ready() {
	first := r.answering()
	// A message that only prepares has no entry in the log, so its error goes to the first statement
	// behind it. A refusal is in the log already.
	errorUnlogged := first.prepares() && first.refusal == nil

	for p := r.current; p != nil; p = r.asked.pop() {
		p.defines.settle(false)
		for _, statement := range p.statements {
			failure := gateway.NotRun
			if errorUnlogged {
				failure = r.failure
				errorUnlogged = false
			}
			statement.Finish(noCount, failure)
		}
		if r.isAnsweredByReady(p) {
			break
		}
	}

	// A statement that failed to prepare, with no Execute behind it, belongs in the log too.
	if errorUnlogged && first.defines != nil && first.defines.statement != nil {
		_ = r.session.Refuse(gateway.Refusal(r.failure), gateway.Request{Text: first.defines.statement.text})
	}
	r.current = nil
	r.failure = ""
}

// isAnsweredByReady reports whether the server sends ReadyForQuery for p. After a failure it skips
// even a Query on its way to the Sync.
func (r *replies) isAnsweredByReady(p *pending) bool {
	return p.kind == syncMessage || (p.kind == query && r.failure == "")
}
