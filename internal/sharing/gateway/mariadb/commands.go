package mariadb

import (
	"bufio"
	"fmt"
	"io"
	"net"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// Each command starts the numbering of packets afresh, and its answer goes on from there.
const (
	commandSequence = 0
	answerSequence  = 1
)

// relay serves one command at a time, as the protocol does.
type relay struct {
	session *gateway.Session
	server  *upstream

	fromClient, fromServer *bufio.Reader
	toClient, toServer     *bufio.Writer
	// sequence is the number of the next packet for the client.
	sequence byte
	// torn is set while the client could read nothing else: it has only part of a row, or has had its last answer.
	torn bool

	// prepared holds the connection's prepared statements by the server's id, and preparedBytes is their size.
	prepared      map[uint64]*prepared
	preparedBytes int
}

func newRelay(session *gateway.Session, client net.Conn, server *upstream) *relay {
	r := &relay{session: session, server: server, prepared: map[uint64]*prepared{}}
	r.fromClient, r.toServer = gateway.Pipe(client, server.socket)
	r.fromServer, r.toClient = gateway.Pipe(server.socket, client)
	return r
}

// run serves commands until the session ends.
func (r *relay) run() {
	for {
		if err := r.next(); err != nil {
			r.end(err)
			return
		}
	}
}

// end ends the session, and tells the client why. An idle client reads that as the answer to its next command.
func (r *relay) end(err error) {
	r.session.End(err)
	reason := r.session.Reason()
	if reason == "" || r.torn {
		return
	}
	_ = r.answerError(connectionKilled, reason)
	_ = r.toClient.Flush()
}

// next reads one command, and serves it to the end of its answer.
func (r *relay) next() error {
	r.sequence = answerSequence
	size, err := readHeader(r.fromClient)
	if err != nil {
		return err
	}
	if size == 0 {
		return errMalformed
	}
	if size == fullPacket {
		return r.refuseOversized()
	}
	command, err := gateway.Take(r.fromClient, size)
	if err != nil {
		return err
	}
	if err := r.serve(command); err != nil {
		return err
	}
	return r.toClient.Flush()
}

// serve handles a command, whose first byte is its type. It fails only if the session must end.
func (r *relay) serve(command []byte) error {
	switch command[0] {
	case mysql.COM_QUERY:
		return r.query(command)
	case mysql.COM_INIT_DB:
		return r.useDatabase(command)
	case mysql.COM_PING, mysql.COM_SET_OPTION, mysql.COM_STATISTICS:
		return r.exchange(command)
	case mysql.COM_PROCESS_KILL:
		return r.killByCommand(command)
	case mysql.COM_FIELD_LIST:
		return r.listFields(command)
	case mysql.COM_RESET_CONNECTION:
		return r.reset(command)
	case mysql.COM_STMT_PREPARE:
		return r.prepare(command)
	case mysql.COM_STMT_EXECUTE, mysql.COM_STMT_FETCH, mysql.COM_STMT_RESET:
		return r.usePrepared(command)
	case mysql.COM_STMT_SEND_LONG_DATA:
		return r.sendAhead(command)
	case mysql.COM_STMT_CLOSE:
		return r.closePrepared(command)
	case mysql.COM_QUIT:
		return r.quit(command)
	default:
		name := fmt.Sprintf("(command %d of the protocol)", command[0])
		return r.refuse(r.session.Rule.Refuse(name), name)
	}
}

func (r *relay) query(command []byte) error {
	text := string(command[1:])
	statements, err := check(text, r.session.Rule, r.session.Database)
	if err != nil {
		return r.refuse(err, text)
	}
	return r.execute(command, statements, textRows)
}

func (r *relay) useDatabase(command []byte) error {
	name := string(command[1:])
	if err := checkDatabase(name, r.session.Database); err != nil {
		return r.refuse(err, "USE "+name)
	}
	release := r.session.Occupy()
	defer release()
	return r.exchange(command)
}

func (r *relay) listFields(command []byte) error {
	release := r.session.Occupy()
	defer release()
	if err := r.send(command); err != nil {
		return err
	}
	_, err := r.relayDefinitions(nil)
	return err
}

// reset forwards a reset, and then puts the connection back under its rule, which the server has just forgotten.
func (r *relay) reset(command []byte) error {
	r.prepared = map[uint64]*prepared{}
	r.preparedBytes = 0
	if err := r.requireOK(command); err != nil {
		return err
	}
	for _, statement := range r.server.setUp {
		if err := r.requireOK(queryCommand(statement)); err != nil {
			return err
		}
	}
	return writePacket(r.toClient, r.sequence, okPacket())
}

func (r *relay) quit(command []byte) error {
	if err := r.send(command); err != nil {
		return err
	}
	return io.EOF
}

// execute charges and logs a command's statements, forwards it, and relays its results.
func (r *relay) execute(command []byte, text checked, format rowFormat) error {
	if text.kill != nil {
		return r.kill(*text.kill, text.requests[0])
	}
	answer := results{relay: r, format: format, calls: text.calls}
	if len(text.requests) > 0 {
		statements, err := r.session.Begin(text.requests...)
		if err != nil {
			return r.answerError(commandDenied, err.Error()) // Begin has logged the refusal.
		}
		answer.statements = statements
	}
	return answer.runOrAbandon(command)
}

// exchange forwards a command that is no statement, and relays its answer of one packet.
func (r *relay) exchange(command []byte) error {
	if err := r.send(command); err != nil {
		return err
	}
	_, err := r.relayPacket(unmetered)
	return err
}

// requireOK sends a command whose answer the client does not see. Anything but an OK ends the session.
func (r *relay) requireOK(command []byte) error {
	if err := r.send(command); err != nil {
		return err
	}
	payload, _, err := readSmallPacket(r.fromServer)
	if err != nil || len(payload) == 0 || payload[0] != mysql.OK_HEADER {
		return r.session.Lost()
	}
	return nil
}

func (r *relay) send(command []byte) error {
	writeHeader(r.toServer, len(command), commandSequence)
	_, _ = r.toServer.Write(command) // Flush reports any failure.
	if err := r.toServer.Flush(); err != nil {
		return r.session.Lost()
	}
	return nil
}

// refuse logs that a text will not run, and tells the client why. The session goes on.
func (r *relay) refuse(reason error, text string) error {
	told := r.session.Refuse(reason, gateway.Request{Text: text})
	return r.answerError(commandDenied, told.Error())
}

func (r *relay) answerError(code uint16, message string) error {
	return writePacket(r.toClient, r.sequence, errorPacket(code, message))
}
