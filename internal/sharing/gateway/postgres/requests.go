package postgres

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// standIn goes to the server in place of a refused statement. Its syntax error arrives in order,
// fails the transaction and skips to the next Sync, exactly as the client expects of any error.
const standIn = "refused by the gateway\x00"

var (
	standInQuery = []byte(standIn)
	// standInParse has the stand-in for both its name and its text, and no parameters.
	standInParse = []byte(standIn + standIn + emptyList)
)

// requests checks, logs and forwards what the client sends.
type requests struct {
	session *gateway.Session
	asked   *queue
	in      *bufio.Reader
	out     *bufio.Writer

	// batch counts the Syncs.
	batch int
	// refused is set from a refusal to the next Sync, while the server skips everything.
	refused bool

	statements, portals definitions
}

func newRequests(session *gateway.Session, asked *queue, client io.Reader, upstream io.Writer) *requests {
	in, out := gateway.Pipe(client, upstream)
	return &requests{
		session:    session,
		asked:      asked,
		in:         in,
		out:        out,
		statements: newDefinitions(),
		portals:    newDefinitions(),
	}
}

func (r *requests) run() error {
	for {
		kind, size, err := readHeader(r.in)
		if err != nil {
			return err
		}
		if kind == terminate {
			return r.finish()
		}
		if err := r.relay(kind, size); err != nil {
			return err
		}
	}
}

// finish lets what the client sent before its goodbye run to the end.
func (r *requests) finish() error {
	if err := r.asked.push(&pending{kind: terminate}); err != nil {
		return err
	}
	if err := send(r.out, &pgproto3.Terminate{}); err != nil {
		return err
	}
	if err := r.out.Flush(); err != nil {
		return err
	}
	<-r.session.Context().Done()
	return nil
}

// relay handles one message, whose header has been read.
func (r *requests) relay(kind byte, size int) error {
	if kind == copyData {
		writeHeader(r.out, kind, size)
		return gateway.Stream(r.out, r.in, size)
	}
	if size > gateway.MaxMessageBytes {
		return r.refuseOversized(kind, size)
	}
	body, err := gateway.Take(r.in, size)
	if err != nil {
		return err
	}

	p := &pending{kind: kind}
	message := &fields{rest: body}
	err = r.read(p, message)
	if message.broken {
		return errMalformed // This also explains any error that came of reading it.
	}
	if err != nil {
		return err
	}
	if p.refusal != nil {
		return r.forwardStandIn(p)
	}
	if p.rewritten != nil {
		return r.forward(p, p.rewritten)
	}
	return r.forward(p, body)
}

// refuseOversized drops a message that is too long to hold. A client reads nothing until it has sent all of it.
func (r *requests) refuseOversized(kind byte, size int) error {
	if kind != query && kind != parse && kind != bind && kind != functionCall {
		return errMalformed
	}
	if _, err := r.in.Discard(size); err != nil {
		return err
	}
	refusal := r.session.Refuse(gateway.ErrTooLarge, gateway.Request{Text: fmt.Sprintf("(a message of %d bytes)", size)})
	return r.forwardStandIn(&pending{kind: kind, refusal: refusal})
}

func (r *requests) forward(p *pending, body []byte) error {
	// A Flush gets no answer.
	if p.kind != flush {
		if err := r.asked.push(p); err != nil {
			return err
		}
	}
	return writeMessage(r.out, p.kind, body)
}

// forwardStandIn sends a message that fails the way the refused one would have: a Query or a
// FunctionCall by itself, and any other with the rest of its batch.
func (r *requests) forwardStandIn(p *pending) error {
	if p.kind == query || p.kind == functionCall {
		p.kind = query
		return r.forward(p, standInQuery)
	}
	r.refused = true
	p.kind = parse
	return r.forward(p, standInParse)
}

// await blocks until the server has answered a definition, which may still be in the buffer.
func (r *requests) await(settled <-chan struct{}) error {
	if err := r.out.Flush(); err != nil {
		return err
	}
	select {
	case <-settled:
		return nil
	case <-r.session.Context().Done():
		return context.Cause(r.session.Context())
	}
}
