package mariadb

import (
	"cmp"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// maxEOFBytes tells an EOF from a row that starts with the same byte, where it begins a length of nine bytes.
	maxEOFBytes = 8

	errorCodeBytes = 2
	// errorStateBytes holds a # and the SQLSTATE.
	errorStateBytes = 6
)

// metering says whether a packet may be a row, which counts against the grant's bytes.
type metering bool

const (
	metered   metering = true
	unmetered metering = false
)

// reply is a packet from the server.
type reply struct {
	// payload is valid until the next read, and nil if it was too large to hold.
	payload []byte
	// failure is the message of an error packet.
	failure string
	isEOF   bool
}

// endsList reports whether no more rows or definitions follow.
func (p reply) endsList() bool { return p.isEOF || p.failure != "" }

// relayPacket passes one packet on.
func (r *relay) relayPacket(m metering) (reply, error) {
	size, err := readHeader(r.fromServer)
	if err != nil || size == 0 {
		return reply{}, r.session.Lost()
	}
	if size > querylog.MaxResultBytes {
		return reply{}, r.stream(size)
	}
	p, err := r.readReply(size)
	if err != nil {
		return reply{}, err
	}
	if m == metered && !p.endsList() {
		if err := r.session.Send(headerBytes + size); err != nil {
			return reply{}, err
		}
	}
	r.startPacket(size)
	if _, err := r.toClient.Write(p.payload); err != nil {
		return reply{}, err
	}
	return p, nil
}

func (r *relay) readReply(size int) (reply, error) {
	payload, err := gateway.Take(r.fromServer, size)
	if err != nil {
		return reply{}, r.session.Lost()
	}
	if payload[0] != mysql.ERR_HEADER {
		return reply{payload: payload, isEOF: payload[0] == mysql.EOF_HEADER && size <= maxEOFBytes}, nil
	}
	f := fields{rest: payload[1:]}
	if f.number(errorCodeBytes) == connectionKilled {
		// The gateway may know a better reason, such as that the grant was revoked.
		return reply{}, r.session.Lost()
	}
	f.take(errorStateBytes)
	return reply{payload: payload, failure: cmp.Or(string(f.rest), "The statement failed.")}, nil
}

// startPacket writes the header of the next packet for the client.
func (r *relay) startPacket(size int) {
	writeHeader(r.toClient, size, r.sequence)
	r.sequence++
}

// stream passes on a large row, and the packets that continue it, without holding them.
func (r *relay) stream(size int) error {
	for {
		if err := r.session.Send(headerBytes + size); err != nil {
			return err
		}
		r.torn = true
		r.startPacket(size)
		if err := gateway.Stream(r.toClient, r.fromServer, size); err != nil {
			return r.session.Lost()
		}
		if size < fullPacket {
			r.torn = false
			return nil
		}
		next, err := readHeader(r.fromServer)
		if err != nil {
			return r.session.Lost()
		}
		size = next
	}
}

// relayDefinitions passes on definitions of columns or parameters, and shows each to visit unless
// that is nil. It gives the EOF or the error that ends them.
func (r *relay) relayDefinitions(visit func(definition []byte)) (reply, error) {
	for {
		p, err := r.relayPacket(unmetered)
		if err != nil {
			return reply{}, err
		}
		if p.endsList() {
			return p, nil
		}
		if visit != nil {
			visit(p.payload)
		}
	}
}
