package mariadb

import (
	"cmp"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const untilEOF = -1

// packet is one from the server. A payload is valid until the next read, and nil if it was too large to hold.
type packet struct {
	payload []byte
	// failure is the message of an error packet.
	failure string
	isEOF   bool
}

// relayPacket passes one packet on. Rows count against the grant's bytes.
func (r *relay) relayPacket(mayBeRow bool) (p packet, err error) {
	size, err := r.readHeader()
	if err != nil {
		return p, err
	}
	if size > querylog.MaxResultBytes {
		return p, r.stream(size)
	}
	if p.payload, err = gateway.Take(r.fromServer, size); err != nil || size == 0 {
		return p, r.session.Lost()
	}
	switch p.isEOF = p.payload[0] == mysql.EOF_HEADER && size < 9; {
	case p.payload[0] == mysql.ERR_HEADER:
		reply := fields{rest: p.payload[1:]}
		if reply.number(2) == connectionGone {
			return p, r.session.Lost()
		}
		reply.take(6)
		p.failure = cmp.Or(string(reply.rest), "The statement failed.")
	case mayBeRow && !p.isEOF:
		if err := r.session.Send(4 + size); err != nil {
			return p, err
		}
	}
	r.writeHeader(size)
	_, err = r.toClient.Write(p.payload)
	return p, err
}

func (r *relay) readHeader() (size int, err error) {
	header, err := gateway.Take(r.fromServer, 4)
	if err != nil {
		return 0, r.session.Lost()
	}
	size, _ = splitHeader(header)
	return size, nil
}

func (r *relay) writeHeader(size int) {
	_, _ = r.toClient.Write(appendHeader(r.toClient.AvailableBuffer(), size, r.sequence))
	r.sequence++
}

// stream passes on a large row, and the packets that continue it.
func (r *relay) stream(size int) (err error) {
	for err = r.session.Send(4 + size); err == nil; err = r.session.Send(4 + size) {
		r.torn = true
		r.writeHeader(size)
		if gateway.Stream(r.toClient, r.fromServer, size) != nil {
			return r.session.Lost()
		}
		if r.torn = size == fullPacket; !r.torn {
			return nil
		}
		if size, err = r.readHeader(); err != nil {
			break
		}
	}
	return err
}

// relayPackets passes on count packets, or fewer if an EOF or an error comes first. It gives the
// last, and shows visit the others.
func (r *relay) relayPackets(count int, visit func([]byte)) (p packet, err error) {
	for ; count != 0; count-- {
		if p, err = r.relayPacket(false); err != nil || p.isEOF || p.failure != "" {
			break
		}
		if visit != nil {
			visit(p.payload)
		}
	}
	return p, err
}

// results relays the answer to a command, and tells each of its statements how it ended.
type results struct {
	*relay
	format     rowFormat
	statements []*gateway.Statement
	calls      []bool
}

// outcome is the end of one result.
type outcome struct {
	rows    int64
	status  uint16
	failure string
	hadRows bool
}

func (r *results) relayAll(rowsOnly bool) error {
	relayOne := r.relayResult
	if rowsOnly {
		relayOne = r.relayRows
	}
	for more := true; more; {
		o, err := relayOne()
		if err != nil {
			return err
		}
		if o.status&mysql.SERVER_STATUS_NO_BACKSLASH_ESCAPED != 0 {
			err = r.session.Rule.Refuse("the mode NO_BACKSLASH_ESCAPES")
		}
		more = err == nil && o.status&mysql.SERVER_MORE_RESULTS_EXISTS != 0
		// A procedure's result sets come before the answer to its CALL.
		if len(r.statements) > 0 && (!more || !r.calls[0] || !o.hadRows && len(r.statements) > 1) {
			r.statements[0].Finish(o.rows, o.failure)
			r.statements, r.calls = r.statements[1:], r.calls[1:]
		}
		if err != nil {
			return err
		}
	}
	for _, statement := range r.statements {
		statement.Finish(-1, gateway.NotRun)
	}
	r.statements = nil
	return nil
}

func (r *results) relayResult() (outcome, error) {
	// The gateway offers no local files, so a server that asks for one is not to be believed.
	if start, _ := r.fromServer.Peek(5); len(start) == 5 && start[4] == mysql.LocalInFile_HEADER {
		return outcome{}, r.session.Rule.Refuse("LOAD DATA LOCAL")
	}
	first, err := r.relayPacket(false)
	if err != nil || first.failure != "" || first.payload == nil {
		return outcome{rows: -1, failure: first.failure}, err
	}
	if reply := (fields{rest: first.payload[1:]}); first.payload[0] == mysql.OK_HEADER {
		rows, _ := reply.length(), reply.length()
		return outcome{rows: int64(rows), status: uint16(reply.number(2))}, nil
	}
	header := []byte{byte(r.format)}
	end, err := r.relayPackets(untilEOF, func(column []byte) { header = appendColumn(header, column) })
	if o := endOf(end, 0); err != nil || o.failure != "" || o.status&mysql.SERVER_STATUS_CURSOR_EXISTS != 0 {
		return o, err
	}
	if len(r.statements) > 0 {
		r.statements[0].Header(header)
	}
	return r.relayRows()
}

func (r *results) relayRows() (outcome, error) {
	for rows := int64(0); ; rows++ {
		p, err := r.relayPacket(true)
		switch {
		case err != nil || p.isEOF || p.failure != "":
			return endOf(p, rows), err
		case len(r.statements) == 0:
		case p.payload == nil:
			r.statements[0].Skip()
		default:
			r.statements[0].Row(p.payload)
		}
	}
}

func endOf(p packet, rows int64) outcome {
	if !p.isEOF {
		return outcome{rows: -1, failure: p.failure}
	}
	reply := fields{rest: p.payload}
	reply.take(3)
	return outcome{rows: rows, status: uint16(reply.number(2)), hadRows: true}
}
