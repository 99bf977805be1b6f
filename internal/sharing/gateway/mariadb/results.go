package mariadb

import (
	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// noCount is the number of rows of a statement that reports none.
	noCount = -1

	statusBytes = 2
)

// results relays the answer to a command, and tells each of its statements how it ended.
type results struct {
	*relay
	format rowFormat
	// statements are those that have not finished, and calls marks the ones that can give several results.
	statements []*gateway.Statement
	calls      []bool
}

// outcome is the end of one result.
type outcome struct {
	rows int64
	// status holds the server's flags.
	status      uint16
	failure     string
	isResultSet bool
}

func (o outcome) has(flag uint16) bool { return o.status&flag != 0 }

// run forwards the command, and relays results until the server says that none follows.
func (r *results) run(command []byte) error {
	relayOne := r.relayResult
	if command[0] == mysql.COM_STMT_FETCH {
		relayOne = r.relayRows // The columns came when the cursor was opened.
	}
	if err := r.send(command); err != nil {
		return err
	}
	for {
		o, err := relayOne()
		if err != nil {
			return err
		}
		// In this mode the server would end a string elsewhere than the guard does.
		if o.has(mysql.SERVER_STATUS_NO_BACKSLASH_ESCAPED) {
			r.finishStatement(o)
			return r.session.Rule.Refuse("the mode NO_BACKSLASH_ESCAPES")
		}
		if !o.has(mysql.SERVER_MORE_RESULTS_EXISTS) {
			r.finishStatement(o)
			r.finishRestAsNotRun()
			return nil
		}
		if !r.statementGoesOn(o) {
			r.finishStatement(o)
		}
	}
}

// statementGoesOn reports whether the result after o is the running statement's too. A procedure's
// result sets come before the answer to its CALL, and the last statement has all that remain.
func (r *results) statementGoesOn(o outcome) bool {
	if len(r.statements) == 0 || !r.calls[0] {
		return false
	}
	return o.isResultSet || len(r.statements) == 1
}

// finishStatement ends the running statement, if there is one.
func (r *results) finishStatement(o outcome) {
	if len(r.statements) == 0 {
		return
	}
	r.statements[0].Finish(o.rows, o.failure)
	r.statements = r.statements[1:]
	r.calls = r.calls[1:]
}

func (r *results) finishRestAsNotRun() {
	for len(r.statements) > 0 {
		r.finishStatement(outcome{rows: noCount, failure: gateway.NotRun})
	}
}

// runOrAbandon is run. If the session must end, it logs the statements that are left unanswered.
func (r *results) runOrAbandon(command []byte) error {
	err := r.run(command)
	if err != nil {
		for _, statement := range r.statements {
			statement.Abandon()
		}
	}
	return err
}

// relayResult passes on one result: an error, an OK, or a set of columns and rows.
func (r *results) relayResult() (outcome, error) {
	// The gateway offers no local files, so a server that asks for one is not to be believed.
	if r.asksForLocalFile() {
		return outcome{}, r.session.Rule.Refuse("LOAD DATA LOCAL")
	}
	first, err := r.relayPacket(unmetered)
	if err != nil {
		return outcome{}, err
	}
	switch {
	case first.failure != "", first.payload == nil:
		return outcome{rows: noCount, failure: first.failure}, nil
	case first.payload[0] == mysql.OK_HEADER:
		return outcomeOfOK(first), nil
	default:
		return r.relayResultSet()
	}
}

// asksForLocalFile looks ahead at the next packet. If that cannot be read, relaying it will say so.
func (r *results) asksForLocalFile() bool {
	start, err := r.fromServer.Peek(headerBytes + 1)
	return err == nil && start[headerBytes] == mysql.LocalInFile_HEADER
}

func (r *results) relayResultSet() (outcome, error) {
	header := []byte{byte(r.format)}
	end, err := r.relayDefinitions(func(column []byte) { header = appendColumn(header, column) })
	if err != nil {
		return outcome{}, err
	}
	// A cursor's rows come only when the client fetches them.
	if o := outcomeOfList(end, 0); o.failure != "" || o.has(mysql.SERVER_STATUS_CURSOR_EXISTS) {
		return o, nil
	}
	if len(r.statements) > 0 {
		r.statements[0].Header(header)
	}
	return r.relayRows()
}

func (r *results) relayRows() (outcome, error) {
	for rows := int64(0); ; rows++ {
		p, err := r.relayPacket(metered)
		if err != nil {
			return outcome{}, err
		}
		if p.endsList() {
			return outcomeOfList(p, rows), nil
		}
		r.capture(p.payload)
	}
}

// capture gives the log a row, which is nil if it was too large to hold.
func (r *results) capture(row []byte) {
	if len(r.statements) == 0 {
		return
	}
	if row == nil {
		r.statements[0].Skip()
		return
	}
	r.statements[0].Row(row)
}

func outcomeOfOK(ok reply) outcome {
	f := fields{rest: ok.payload[1:]}
	affected := f.length()
	f.length() // The last inserted id is not kept.
	return outcome{rows: int64(affected), status: uint16(f.number(statusBytes))}
}

// outcomeOfList reads the EOF or the error that came after that many rows.
func outcomeOfList(end reply, rows int64) outcome {
	if !end.isEOF {
		return outcome{rows: noCount, failure: end.failure}
	}
	f := fields{rest: end.payload[1:]}
	f.take(countBytes) // The count of warnings is not kept.
	return outcome{rows: rows, status: uint16(f.number(statusBytes)), isResultSet: true}
}
