package postgres

import (
	"bufio"
	"errors"
	"io"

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
	// described is set once the running statement's columns are in the log.
	described bool
	// copying is set while the running statement is a COPY that takes data.
	copying bool
	// torn is set if the client has only part of a message, after which it could read no other.
	torn bool
}

func newReplies(session *gateway.Session, asked *queue, upstream io.Reader, client io.Writer) *replies {
	in, out := gateway.Pipe(upstream, client)
	return &replies{session: session, asked: asked, in: in, out: out}
}

func (r *replies) run() error {
	for {
		// The error tells little: the session's end, whatever its reason, shows here as a failed read.
		if err := r.relay(); err != nil {
			return r.finish()
		}
	}
}

// finish waits for the reason that the session ends, and gives it to the log and the client.
func (r *replies) finish() error {
	if r.answering().kind == terminate {
		r.session.End(io.EOF) // The server hung up because the client said goodbye.
	}
	cause := r.session.Lost()
	r.answering().abandon()
	if reason := r.session.Reason(); reason != "" && !r.torn {
		sendFatal(r.out, adminShutdown, reason)
	}
	if err := r.out.Flush(); err != nil {
		return err
	}
	return cause
}

// answering is the oldest message that has not been answered in full. The server may also speak
// unasked, and then it is an empty one.
func (r *replies) answering() *pending {
	if r.current == nil {
		r.current = r.asked.pop()
	}
	if r.current == nil {
		return &pending{}
	}
	return r.current
}

// relay passes one message on.
func (r *replies) relay() error {
	kind, size, err := readHeader(r.in)
	if err != nil {
		return err
	}
	if r.isMetered(kind) {
		if err := r.session.Send(headerBytes + size); err != nil {
			return err
		}
	}
	if !r.isWorthHolding(kind, size) {
		return r.stream(kind, size)
	}
	body, err := gateway.Take(r.in, size)
	if err != nil {
		return err
	}
	if kind == errorResponse {
		return r.relayError(body)
	}
	if err := r.observe(kind, body); err != nil {
		return err
	}
	return writeMessage(r.out, kind, body)
}

// isMetered reports whether a message counts against the grant's bytes. An error or a notice can
// carry as much data as a row, unless it is the gateway's own refusal.
func (r *replies) isMetered(kind byte) bool {
	switch kind {
	case dataRow, copyData, noticeResponse:
		return true
	case errorResponse:
		return r.answering().refusal == nil
	default:
		return false
	}
}

// isWorthHolding reports whether to read a message whole. A row that is larger than the buffer
// needs memory of its own, which is spent only if the log wants the row.
func (r *replies) isWorthHolding(kind byte, size int) bool {
	if size > querylog.MaxResultBytes {
		return false
	}
	isRow := kind == dataRow || kind == copyData
	return !isRow || size <= gateway.BufferBytes || r.capturing()
}

// stream passes a large message on without reading it.
func (r *replies) stream(kind byte, size int) error {
	if r.capturing() {
		r.current.statements[0].Skip()
	}
	writeHeader(r.out, kind, size)
	if err := gateway.Stream(r.out, r.in, size); err != nil {
		r.torn = true
		return err
	}
	if kind == errorResponse {
		r.fail("The error is too long to keep.")
	}
	return nil
}

// relayError passes an error on, or the gateway's refusal if the error is a stand-in's.
func (r *replies) relayError(body []byte) error {
	var response pgproto3.ErrorResponse
	if err := response.Decode(body); err != nil {
		return err
	}
	if response.Code == adminShutdown {
		return io.EOF // The gateway may know a better reason, such as that the grant was revoked.
	}
	if refusal := r.answering().refusal; refusal != nil {
		response = pgproto3.ErrorResponse{
			Severity:            "ERROR",
			SeverityUnlocalized: "ERROR",
			Code:                codeOfRefusal(refusal),
			Message:             refusal.Error(),
		}
	}
	r.fail(response.Message)
	return send(r.out, &response)
}

func codeOfRefusal(refusal error) string {
	if errors.Is(refusal, gateway.ErrTooLarge) {
		return programLimitExceeded
	}
	return insufficientPrivilege
}
