package mariadb

import (
	"bytes"
	"encoding/json"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// maxValueBytes is how much of one parameter the log keeps.
const maxValueBytes = 32 << 10

type prepared struct {
	text  checked
	size  int
	count uint64
	// types are two bytes for each parameter, which a client sends only when they change.
	types []byte
	// sentAhead holds the start of each value that came as long data.
	sentAhead map[uint64][]byte
}

func (r *relay) prepare(command []byte) error {
	source := string(command[1:])
	_, err := check(source, r.session.Rule, r.session.Database)
	if r.preparedBytes+len(source) > maxPreparedBytes {
		err = gateway.Refusef("A connection keeps at most %d MiB of prepared statements.", maxPreparedBytes>>20)
	}
	if err != nil {
		return r.refuse(r.session.Refuse(err, gateway.Request{Text: source}))
	}
	if err := r.send(command); err != nil {
		return err
	}
	first, err := r.relayPackets(1, nil)
	if err != nil {
		return err
	}
	if first.failure != "" {
		_ = r.session.Refuse(gateway.Refusal(first.failure), gateway.Request{Text: source})
		return nil
	}
	reply := fields{rest: first.payload[1:]}
	id, columns, count := reply.number(4), reply.number(2), reply.number(2)
	r.prepared[id] = &prepared{text: checked{[]gateway.Request{{Text: source}}, []bool{true}}, size: len(source), count: count, sentAhead: map[uint64][]byte{}}
	r.preparedBytes += len(source)
	for _, definitions := range []uint64{count, columns} {
		if definitions > 0 && err == nil {
			_, err = r.relayPackets(untilEOF, nil)
		}
	}
	return err
}

func (r *relay) usePrepared(command []byte, body *fields) error {
	id := body.number(4)
	statement, unanswered := r.prepared[id], command[0] == mysql.COM_STMT_CLOSE || command[0] == mysql.COM_STMT_SEND_LONG_DATA
	switch {
	case statement == nil && unanswered:
		return nil
	case statement == nil:
		return writePacket(r.toClient, r.sequence, errorPacket(mysql.ER_UNKNOWN_STMT_HANDLER, "Unknown prepared statement handler"))
	}
	switch command[0] {
	case mysql.COM_STMT_EXECUTE:
		statement.text.requests[0].Parameters = statement.parameters(body)
		return r.execute(command, statement.text, binaryRows)
	case mysql.COM_STMT_FETCH:
		return r.execute(command, checked{[]gateway.Request{{Text: "/* more rows */ " + statement.text.requests[0].Text}}, []bool{true}}, binaryRows)
	case mysql.COM_STMT_RESET:
		clear(statement.sentAhead)
		return r.exchange(command, 1)
	case mysql.COM_STMT_CLOSE:
		r.preparedBytes -= statement.size
		delete(r.prepared, id)
	default:
		i := body.number(2)
		kept := append([]byte{}, statement.sentAhead[i]...)
		part := body.rest[:min(len(body.rest), maxValueBytes+1-len(kept), max(maxPreparedBytes-r.preparedBytes, 0))]
		statement.sentAhead[i] = append(kept, part...)
		statement.size, r.preparedBytes = statement.size+len(part), r.preparedBytes+len(part)
	}
	return r.send(command)
}

// parameters reads an execute's values into the JSON that the log keeps.
func (p *prepared) parameters(body *fields) []byte {
	if p.count == 0 {
		return nil
	}
	defer clear(p.sentAhead)
	body.take(5)
	nulls := body.take((p.count + 7) / 8)
	if body.number(1) == 1 {
		p.types = bytes.Clone(body.take(2 * p.count))
	}
	var values querylog.Parameters
	types := fields{rest: p.types}
	// Escaping can make a value six times as long.
	for i, room := uint64(0), querylog.MaxParameterBytes/6; i < p.count && !body.broken && room > 0; i++ {
		kind, unsigned := byte(types.number(1)), types.number(1)&0x80 != 0
		value, ahead := p.sentAhead[i]
		if !ahead && nulls[i/8]>>(i%8)&1 == 0 {
			value = binaryText(body, kind, unsigned)
		}
		var text *string
		if most := min(maxValueBytes, room); len(value) > most {
			text = new(*querylog.Printable(value[:most]) + "…")
		} else if value != nil {
			text = querylog.Printable(value)
		}
		values.Values, values.FormatCodes, values.TypeOIDs = append(values.Values, text), append(values.FormatCodes, 1), append(values.TypeOIDs, uint32(kind))
		room -= len(value) + 4
	}
	encoded, _ := json.Marshal(values)
	return encoded
}
