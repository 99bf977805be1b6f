package mariadb

import (
	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// maxPreparedBytes bounds the prepared statements that one connection keeps.
	maxPreparedBytes = 64 << 20

	statementIDBytes = 4
)

// prepared is what the gateway keeps of a prepared statement, to log each time that it runs.
type prepared struct {
	text checked
	// size is the statement's share of the connection's preparedBytes.
	size           int
	parameterCount uint64
	// types are two bytes for each parameter, which a client sends only when they change.
	types []byte
	// sentAhead holds, by the parameter's number, the start of each value that came as long data.
	sentAhead map[uint64][]byte
}

func (r *relay) prepare(command []byte) error {
	source := string(command[1:])
	text, err := r.checkPrepare(source)
	if err != nil {
		return r.refuse(err, source)
	}
	if text.kill != nil {
		command = append([]byte{mysql.COM_STMT_PREPARE}, text.kill.standIn()...)
	}
	release := r.session.Occupy()
	defer release()
	if err := r.send(command); err != nil {
		return err
	}
	first, err := r.relayPacket(unmetered)
	if err != nil {
		return err
	}
	if first.failure != "" {
		// The client has the server's error, which belongs in the log too.
		_ = r.session.Refuse(gateway.Refusal(first.failure), gateway.Request{Text: source})
		return nil
	}

	f := fields{rest: first.payload[1:]}
	id := f.number(statementIDBytes)
	columnCount := f.number(countBytes)
	parameterCount := f.number(countBytes)
	r.prepared[id] = &prepared{
		text:           text,
		size:           len(source),
		parameterCount: parameterCount,
		sentAhead:      map[uint64][]byte{},
	}
	r.preparedBytes += len(source)

	// The definitions of the parameters follow if there are any, and then those of the columns.
	for _, count := range []uint64{parameterCount, columnCount} {
		if count == 0 {
			continue
		}
		if _, err := r.relayDefinitions(nil); err != nil {
			return err
		}
	}
	return nil
}

func (r *relay) checkPrepare(source string) (checked, error) {
	if r.preparedBytes+len(source) > maxPreparedBytes {
		return checked{}, gateway.Refusef("A connection keeps at most %d MiB of prepared statements.", maxPreparedBytes>>20)
	}
	split, err := check(source, r.session.Rule, r.session.Database)
	if err != nil {
		return checked{}, err
	}
	whole := asOneStatement(source)
	whole.kill = split.kill
	return whole, nil
}

// cutStatementID gives the id of the prepared statement that a command is for, and the fields after it.
func cutStatementID(command []byte) (uint64, fields) {
	body := fields{rest: command[1:]}
	id := body.number(statementIDBytes)
	return id, body
}

// usePrepared runs a prepared statement, fetches from its cursor or resets it.
func (r *relay) usePrepared(command []byte) error {
	id, body := cutStatementID(command)
	statement, known := r.prepared[id]
	if !known {
		return r.answerError(unknownStatement, "Unknown prepared statement handler")
	}
	request := &statement.text.requests[0]
	switch command[0] {
	case mysql.COM_STMT_EXECUTE:
		request.Parameters = r.takeParameters(statement, &body)
		return r.execute(command, statement.text, binaryRows)
	case mysql.COM_STMT_FETCH:
		return r.execute(command, asOneStatement("/* more rows */ "+request.Text), binaryRows)
	default:
		r.forgetSentAhead(statement)
		return r.exchange(command)
	}
}

// sendAhead forwards part of a long parameter, and keeps its start for the log. The protocol has no
// answer to it, even for an unknown statement.
func (r *relay) sendAhead(command []byte) error {
	id, body := cutStatementID(command)
	statement, known := r.prepared[id]
	if !known {
		return nil
	}
	parameter := body.number(countBytes)
	// The value is never nil, which would show as NULL.
	kept := append([]byte{}, statement.sentAhead[parameter]...)
	// One byte more than the log keeps is enough to show that the value was cut short.
	roomInValue := maxValueBytes + 1 - len(kept)
	roomInConnection := max(maxPreparedBytes-r.preparedBytes, 0)
	part := body.rest[:min(len(body.rest), roomInValue, roomInConnection)]

	statement.sentAhead[parameter] = append(kept, part...)
	statement.size += len(part)
	r.preparedBytes += len(part)
	return r.send(command)
}

// takeParameters gives the values of one run for the log. Long data serves for that run alone.
func (r *relay) takeParameters(statement *prepared, body *fields) []byte {
	defer r.forgetSentAhead(statement)
	return statement.parameters(body)
}

// forgetSentAhead gives the room that a statement's long data took back to the connection.
func (r *relay) forgetSentAhead(statement *prepared) {
	for _, value := range statement.sentAhead {
		statement.size -= len(value)
		r.preparedBytes -= len(value)
	}
	clear(statement.sentAhead)
}

// closePrepared forgets a statement. The protocol has no answer to it, even for an unknown one.
func (r *relay) closePrepared(command []byte) error {
	id, _ := cutStatementID(command)
	statement, known := r.prepared[id]
	if !known {
		return nil
	}
	r.preparedBytes -= statement.size
	delete(r.prepared, id)
	return r.send(command)
}
