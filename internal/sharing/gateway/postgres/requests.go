package postgres

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// The client's messages.
const (
	query        = 'Q'
	parse        = 'P'
	bind         = 'B'
	describe     = 'D'
	execute      = 'E'
	closeMessage = 'C'
	syncMessage  = 'S'
	flush        = 'H'
	functionCall = 'F'
	copyData     = 'd'
	copyDone     = 'c'
	copyFail     = 'f'
	terminate    = 'X'
)

// standIn goes to the server in place of a refused statement. Its syntax error arrives in order,
// fails the transaction and skips to the next Sync, exactly as the client expects of any error.
const standIn = "refused by the gateway"

var (
	errMalformed = gateway.Refusef("A message was malformed, or larger than %d MiB.", gateway.MaxMessageBytes>>20)
	errRedefined = gateway.Refusal("The driver has used this name on this connection. Choose another.")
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
	refused             bool
	statements, portals definitions
}

func newRequests(session *gateway.Session, asked *queue, client io.Reader, upstream io.Writer) *requests {
	r := &requests{session: session, asked: asked}
	r.statements.byName, r.portals.byName = map[string]*definition{}, map[string]*definition{}
	r.in, r.out = gateway.Pipe(client, upstream)
	return r
}

func readHeader(in *bufio.Reader) (kind byte, size int, err error) {
	header, err := gateway.Take(in, 5)
	if err != nil {
		return 0, 0, err
	}
	if size = int(int32(binary.BigEndian.Uint32(header[1:]))) - 4; size < 0 {
		return 0, 0, errMalformed
	}
	return header[0], size, nil
}

// writeHeader leaves an error in the writer, where the next write or flush finds it.
func writeHeader(out *bufio.Writer, kind byte, size int) {
	_, _ = out.Write(binary.BigEndian.AppendUint32(append(out.AvailableBuffer(), kind), uint32(size+4)))
}

func (r *requests) run() error {
	for {
		kind, size, err := readHeader(r.in)
		switch {
		case err != nil:
		case kind == terminate:
			return r.finish()
		case kind == copyData:
			writeHeader(r.out, kind, size)
			err = gateway.Stream(r.out, r.in, size)
		case size > gateway.MaxMessageBytes:
			err = errMalformed
		default:
			err = r.forward(kind, size)
		}
		if err != nil {
			return err
		}
	}
}

// finish lets what the client sent before its goodbye run to the end.
func (r *requests) finish() error {
	err := r.asked.push(&pending{kind: terminate})
	if err = cmp.Or(err, send(r.out, &pgproto3.Terminate{}), r.out.Flush()); err == nil {
		<-r.session.Context().Done()
	}
	return err
}

func (r *requests) forward(kind byte, size int) error {
	body, err := gateway.Take(r.in, size)
	if err != nil {
		return err
	}
	p := &pending{kind: kind}
	if err := r.read(p, &fields{rest: body}); err != nil {
		return err
	}
	if p.refusal != nil && (kind == query || kind == functionCall) {
		p.kind, body = query, []byte(standIn+"\x00")
	} else if p.refusal != nil {
		p.kind, body = parse, []byte(standIn+"\x00"+standIn+"\x00\x00\x00")
		r.refused = true
	}
	if kind = p.kind; kind == copyFail {
		p.kind = copyDone
	}
	if kind != flush {
		err = r.asked.push(p)
	}
	writeHeader(r.out, kind, len(body))
	_, writeErr := r.out.Write(body)
	return cmp.Or(err, writeErr)
}

// read fills in what a message means for the log, or why it is refused.
func (r *requests) read(p *pending, message *fields) (err error) {
	switch p.kind {
	case query:
		text := message.text()
		if message.broken || len(message.rest) > 0 {
			return errMalformed
		}
		if statements, refusal := check(text, r.session.Rule); refusal != nil {
			p.refusal = r.session.Refuse(refusal, statements...)
		} else if len(statements) > 0 {
			r.begin(p, statements...)
		}
	case parse:
		name, statement := message.text(), &prepared{text: message.text()}
		statement.types.Store(new(bytes.Clone(message.rest)))
		if statements, refusal := check(statement.text, r.session.Rule); refusal != nil {
			p.refusal = r.session.Refuse(refusal, statements...)
			break
		}
		p.defines = &definition{statement: statement}
		err = r.statements.define(shortName(name), p.defines, r.batch)
	case bind:
		err = r.bind(p, message)
	case describe:
		p.about, err = r.named(message.take(1)).find(shortName(message.text()), r.batch, r.await)
	case closeMessage:
		p.defines = &definition{}
		err = r.named(message.take(1)).define(shortName(message.text()), p.defines, r.batch)
	case execute:
		err = r.execute(p, message.text())
	case syncMessage:
		r.batch, r.refused = r.batch+1, false
	case functionCall:
		p.refusal = r.session.Refuse(gateway.Refusal("The gateway does not allow fast-path calls, which large objects need."), gateway.Request{Text: "(fast-path call)"})
	case flush, copyDone, copyFail:
	default:
		return errMalformed
	}
	if message.broken {
		return errMalformed
	}
	return err
}

// shortName is as much of a name as the server tells apart.
func shortName(name string) string { return name[:min(len(name), 63)] }

func (r *requests) named(kind []byte) *definitions {
	if string(kind) == "S" {
		return &r.statements
	}
	return &r.portals
}

func (r *requests) bind(p *pending, message *fields) error {
	portal, name := message.text(), message.text()
	bound, err := r.statements.find(shortName(name), r.batch, r.await)
	if err != nil {
		return err
	}
	// A name that no Parse defined was made by PREPARE, which is in the log.
	p.defines = &definition{statement: &prepared{text: "EXECUTE " + name}}
	if bound != nil {
		p.defines.statement = bound.statement
	}
	start := message.rest
	message.take(2 * message.count())
	values := message.count()
	for range values {
		message.value()
	}
	if values > 0 {
		p.defines.parameters = bytes.Clone(start[:min(len(start)-len(message.rest), querylog.MaxParameterBytes)])
	}
	p.defines.formats = bytes.Clone(message.take(min(len(message.rest), 2+2*math.MaxUint16)))
	return r.portals.define(shortName(portal), p.defines, r.batch)
}

func (r *requests) execute(p *pending, portal string) (err error) {
	if r.refused {
		return nil
	}
	if p.about, err = r.portals.find(shortName(portal), r.batch, r.await); err != nil {
		return err
	}
	request := gateway.Request{Text: "FETCH FROM " + portal}
	if p.about != nil {
		request.Text = p.about.statement.text
	}
	if p.about != nil && p.about.parameters != nil {
		request.Parameters = slices.Concat(*cmp.Or(p.about.statement.types.Load(), &[]byte{0, 0}), p.about.parameters)
	}
	r.begin(p, request)
	return nil
}

func (r *requests) begin(p *pending, statements ...gateway.Request) {
	for _, statement := range statements {
		if r.redefines(statement.Text) {
			p.refusal = r.session.Refuse(errRedefined, statements...)
			return
		}
	}
	p.statements, p.refusal = r.session.Begin(statements...)
}

// redefines reports whether SQL takes over a name that a Parse or a Bind gave, after which the log
// would show the earlier text for it.
func (r *requests) redefines(text string) bool {
	head := sqltext.Head(text, sqltext.Postgres, 2)
	name := shortName(head.At(1).Value)
	return head.At(0).Is("prepare") && r.statements.mayHave(name) || head.At(0).Is("declare") && r.portals.mayHave(name)
}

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
