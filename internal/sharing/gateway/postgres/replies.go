package postgres

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// replies relays what the server sends, and reads from it how each statement ended.
type replies struct {
	session *gateway.Session
	asked   *queue
	in      *bufio.Reader
	out     *bufio.Writer

	// current is the message being answered, or nil between two.
	current *pending
	// failure is the error that makes the server skip to the next Sync.
	failure string
	// described is set once the running statement's columns are in the log, and copying while its COPY takes data.
	described, copying bool
	// torn is set while part of a message has been relayed.
	torn bool
}

func newReplies(session *gateway.Session, asked *queue, upstream io.Reader, client io.Writer) *replies {
	r := &replies{session: session, asked: asked}
	r.in, r.out = gateway.Pipe(upstream, client)
	return r
}

func (r *replies) run() (err error) {
	for err == nil {
		err = r.relay()
	}
	if r.answering().kind == terminate {
		r.session.End(io.EOF)
	}
	err = r.session.Lost()
	r.answering().abandon()
	if reason := r.session.Reason(); reason != "" && !r.torn {
		_ = send(r.out, fatal(adminShutdown, reason))
	}
	return cmp.Or(r.out.Flush(), err)
}

func (r *replies) relay() error {
	kind, size, err := readHeader(r.in)
	if err != nil {
		return err
	}
	isRow := kind == 'D' || kind == copyData
	// An error or a notice can carry as much data as a row.
	if isRow || kind == 'N' || kind == 'E' && r.answering().refusal == nil {
		if err := r.session.Send(5 + size); err != nil {
			return err
		}
	}
	if size > querylog.MaxResultBytes || isRow && size > gateway.BufferBytes && !r.capturing() {
		if r.capturing() {
			r.current.statements[0].Skip()
		}
		writeHeader(r.out, kind, size)
		err = gateway.Stream(r.out, r.in, size)
		if r.torn = err != nil; kind == 'E' && err == nil {
			r.fail("The error is too long to keep.")
		}
		return err
	}
	body, err := gateway.Take(r.in, size)
	if err != nil {
		return err
	}
	if kind == 'E' {
		return r.relayError(body)
	}
	if err := r.observe(kind, body); err != nil {
		return err
	}
	writeHeader(r.out, kind, size)
	_, err = r.out.Write(body)
	return err
}

// answering is the oldest message that has not been answered in full.
func (r *replies) answering() *pending {
	if r.current == nil {
		r.current = r.asked.pop()
	}
	return cmp.Or(r.current, &pending{})
}

func (r *replies) capturing() bool {
	running := r.answering().statements
	return len(running) > 0 && running[0].Wants()
}

func (r *replies) observe(kind byte, body []byte) error {
	switch kind {
	case '1', '2', '3': // ParseComplete, BindComplete, CloseComplete
		r.answering().defines.settle(true)
		r.current = nil
	case 't': // ParameterDescription
		if about := r.answering().about; about != nil {
			about.statement.types.Store(new(bytes.Clone(body)))
		}
	case 'T', 'n': // RowDescription, NoData
		r.describe(body)
	case 'D', copyData:
		r.capture(kind, body)
	case 'G': // CopyInResponse
		r.copying = true
	case 'C', 'I', 's': // CommandComplete, EmptyQueryResponse, PortalSuspended
		tag := strings.TrimSuffix(string(body), "\x00")
		rows, err := strconv.ParseInt(tag[strings.LastIndexByte(tag, ' ')+1:], 10, 64)
		if err != nil {
			rows = -1
		}
		if r.finish(rows, ""); r.answering().kind == execute {
			r.current = nil
		}
	case 'Z': // ReadyForQuery
		r.ready()
	case 'S': // ParameterStatus. A function of the owner's can change what the guard would not let a client.
		status := fields{rest: body}
		if name := status.text(); name != "session_authorization" {
			if err := checkSetting(name, status.text(), r.session.Rule); err != nil {
				r.session.End(err)
				return err
			}
		}
	}
	return nil
}

func (r *replies) describe(columns []byte) {
	switch p := r.answering(); {
	case p.kind == describe:
		if r.current = nil; p.about != nil {
			p.about.statement.columns = bytes.Clone(columns)
		}
	case r.capturing():
		p.statements[0].Header(append([]byte{0, 0}, columns...))
		r.described = true
	}
}

func (r *replies) capture(kind byte, row []byte) {
	if !r.capturing() {
		return
	}
	p := r.current
	if !r.described && kind == 'D' && p.about != nil {
		p.statements[0].Header(slices.Concat(p.about.formats, p.about.statement.columns))
	}
	r.described = true
	p.statements[0].Row(row)
}

// finish ends the running statement, if there is one.
func (r *replies) finish(rows int64, failure string) {
	p := r.answering()
	if len(p.statements) > 0 {
		p.statements[0].Finish(rows, failure)
		p.statements = p.statements[1:]
	}
	if r.copying && p.kind == execute {
		r.asked.dropIgnoredSyncs()
	}
	r.described, r.copying = false, false
}

func (r *replies) relayError(body []byte) error {
	var response pgproto3.ErrorResponse
	if err := response.Decode(body); err != nil {
		return err
	}
	if response.Code == adminShutdown {
		return io.EOF
	}
	if refusal := r.answering().refusal; refusal != nil {
		response = pgproto3.ErrorResponse{Severity: "ERROR", SeverityUnlocalized: "ERROR", Code: insufficientPrivilege, Message: refusal.Error()}
	}
	r.fail(response.Message)
	return send(r.out, &response)
}

func (r *replies) fail(message string) {
	switch r.answering().kind {
	case query:
	case syncMessage: // The implicit commit failed, after its statements had been answered.
		_ = r.session.Refuse(gateway.Refusal(message), gateway.Request{Text: "COMMIT"})
	default:
		r.failure = message
	}
	r.finish(-1, message)
}

// ready closes a Query, or everything up to a Sync. What is left over did not run.
func (r *replies) ready() {
	failed := r.answering()
	blamed := failed.kind != parse && failed.kind != bind && failed.kind != describe || failed.refusal != nil
	for p := r.current; p != nil; p = r.asked.pop() {
		p.defines.settle(false)
		for _, statement := range p.statements {
			if !blamed {
				statement.Finish(-1, r.failure)
			} else {
				statement.Finish(-1, gateway.NotRun)
			}
			blamed = true
		}
		if p.kind == syncMessage || p.kind == query && r.failure == "" {
			break
		}
	}
	// A statement that failed to prepare, with no Execute behind it, belongs in the log too.
	if !blamed && failed.defines != nil && failed.defines.statement != nil {
		_ = r.session.Refuse(gateway.Refusal(r.failure), gateway.Request{Text: failed.defines.statement.text})
	}
	r.current, r.failure = nil, ""
}
