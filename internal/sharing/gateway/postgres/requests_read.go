package postgres

import (
	"bytes"
	"math"
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// statementTarget starts a Describe or a Close that names a prepared statement, and not a portal.
	statementTarget = "S"
	// maxFormatsBytes is the size of the longest list of format codes that a count can describe.
	maxFormatsBytes = countBytes + formatBytes*math.MaxUint16
)

var (
	errRedefined = gateway.Refusal("The driver has used this name on this connection. Choose another.")
	errFastPath  = gateway.Refusal("The gateway does not allow fast-path calls, which large objects need.")
)

// read fills in p with what its message means for the log, or with why it is refused. A refusal
// fails only that message, but an error ends the session.
func (r *requests) read(p *pending, message *fields) error {
	switch p.kind {
	case query:
		return r.readQuery(p, message)
	case parse:
		return r.readParse(p, message)
	case bind:
		return r.readBind(p, message)
	case describe:
		return r.readDescribe(p, message)
	case execute:
		return r.readExecute(p, message)
	case closeMessage:
		return r.readClose(p, message)
	case syncMessage:
		r.batch++
		r.refused = false
		return nil
	case functionCall:
		p.refusal = r.session.Refuse(errFastPath, gateway.Request{Text: "(fast-path call)"})
		return nil
	case flush, copyDone, copyFail:
		return nil
	default:
		return errMalformed
	}
}

func (r *requests) readQuery(p *pending, message *fields) error {
	text := message.text()
	if message.broken || len(message.rest) > 0 {
		return errMalformed
	}
	split, refusal := check(text, r.session.Rule, r.session.HasOwnLogin())
	if r.namesSignal(split.executes) {
		refusal = errSignalForm
	}
	if refusal != nil {
		p.refusal = r.session.Refuse(refusal, gateway.Request{Text: text})
		return nil
	}
	if split.signal != nil {
		p.rewritten = []byte(split.signal.standIn() + "\x00")
		r.beginSignal(p, *split.signal, nil, split.requests[0])
		return nil
	}
	if len(split.requests) > 0 {
		r.begin(p, split.requests...)
	}
	return nil
}

func (r *requests) readParse(p *pending, message *fields) error {
	name := message.text()
	text := message.text()
	split, refusal := check(text, r.session.Rule, r.session.HasOwnLogin())
	if refusal != nil {
		p.refusal = r.session.Refuse(refusal, gateway.Request{Text: text})
		return nil
	}
	if split.signal != nil {
		p.rewritten = append([]byte(name+"\x00"+split.signal.standIn()+"\x00"), message.rest...)
	}
	statement := &prepared{text: text, signal: split.signal, executes: split.executes}
	statement.types.Store(new(bytes.Clone(message.rest)))
	p.defines = &definition{statement: statement}
	return r.statements.define(name, p.defines, r.batch)
}

func (r *requests) readBind(p *pending, message *fields) error {
	portal := message.text()
	statement, err := r.findStatement(message.text())
	if err != nil {
		return err
	}
	parameters := readParameters(message)
	resultFormats := message.take(min(len(message.rest), maxFormatsBytes))
	p.defines = &definition{
		statement:     statement,
		parameters:    bytes.Clone(parameters),
		resultFormats: bytes.Clone(resultFormats),
	}
	return r.portals.define(portal, p.defines, r.batch)
}

func (r *requests) findStatement(name string) (*prepared, error) {
	found, err := r.statements.find(name, r.batch, r.await)
	if err != nil {
		return nil, err
	}
	if found == nil {
		// A name that no Parse defined was made by PREPARE, which is in the log.
		return &prepared{text: "EXECUTE " + name}, nil
	}
	return found.statement, nil
}

// readParameters gives as much of a Bind's formats and values as the log keeps, or nil if it has no values.
func readParameters(message *fields) []byte {
	start := message.rest
	message.formats()
	count := message.count()
	if count == 0 {
		return nil
	}
	for range count {
		message.value()
	}
	size := len(start) - len(message.rest)
	return start[:min(size, querylog.MaxParameterBytes)]
}

func (r *requests) readDescribe(p *pending, message *fields) error {
	among, name := r.readTarget(message)
	about, err := among.find(name, r.batch, r.await)
	if err != nil {
		return err
	}
	p.about = about
	return nil
}

func (r *requests) readClose(p *pending, message *fields) error {
	among, name := r.readTarget(message)
	p.defines = &definition{}
	return among.define(name, p.defines, r.batch)
}

// readTarget gives the name in a Describe or a Close, and the definitions that it is one of.
func (r *requests) readTarget(message *fields) (*definitions, string) {
	if string(message.take(len(statementTarget))) == statementTarget {
		return &r.statements, message.text()
	}
	return &r.portals, message.text()
}

func (r *requests) readExecute(p *pending, message *fields) error {
	name := message.text()
	if r.refused {
		return nil // The server will skip it, so it is neither charged nor logged.
	}
	portal, err := r.portals.find(name, r.batch, r.await)
	if err != nil {
		return err
	}
	if portal == nil {
		// A name that no Bind defined is a cursor's.
		r.begin(p, gateway.Request{Text: "FETCH FROM " + name})
		return nil
	}
	request := gateway.Request{Text: portal.statement.text}
	if portal.parameters != nil {
		request.Parameters = slices.Concat(portal.statement.parameterTypes(), portal.parameters)
	}
	p.about = portal
	if r.namesSignal(portal.statement.executes) {
		p.refusal = r.session.Refuse(errSignalForm, request)
		return nil
	}
	if asked := portal.statement.signal; asked != nil {
		r.beginSignal(p, *asked, portal.parameters, request)
		return nil
	}
	r.begin(p, request)
	return nil
}

// begin charges and logs the statements that a message runs, or refuses the message.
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
	verb, name := head.At(0), head.At(1).Value
	switch {
	case verb.Is("prepare"):
		return r.statements.mayHave(name)
	case verb.Is("declare"):
		return r.portals.mayHave(name)
	default:
		return false
	}
}
