package mariadb

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// maxPreparedBytes bounds the prepared statements that one connection keeps.
const maxPreparedBytes = 64 << 20

// relay serves one command at a time, as the protocol does.
type relay struct {
	session *gateway.Session
	server  *upstream

	fromClient, fromServer *bufio.Reader
	toClient, toServer     *bufio.Writer
	// sequence is that of the next packet for the client, and torn is set while one is half sent.
	sequence byte
	torn     bool

	prepared      map[uint64]*prepared
	preparedBytes int
}

func newRelay(session *gateway.Session, client net.Conn, server *upstream) *relay {
	r := &relay{session: session, server: server, prepared: map[uint64]*prepared{}}
	r.fromClient, r.toServer = gateway.Pipe(client, server.socket)
	r.fromServer, r.toClient = gateway.Pipe(server.socket, client)
	return r
}

func (r *relay) run() (err error) {
	for err == nil {
		err = r.next()
	}
	// An idle client reads this as the answer to its next command.
	if r.session.End(err); r.session.Reason() != "" && !r.torn {
		_ = writePacket(r.toClient, r.sequence, errorPacket(connectionGone, r.session.Reason()))
		_ = r.toClient.Flush()
	}
	return err
}

func (r *relay) next() error {
	r.sequence = 1
	header, err := gateway.Take(r.fromClient, 4)
	if err != nil {
		return err
	}
	size, _ := splitHeader(header)
	if size == 0 || size == fullPacket {
		return errMalformed
	}
	command, err := gateway.Take(r.fromClient, size)
	if err == nil {
		err = r.serve(command)
	}
	if err != nil {
		return err
	}
	return r.toClient.Flush()
}

func (r *relay) serve(command []byte) error {
	body := &fields{rest: command[1:]}
	switch command[0] {
	case mysql.COM_QUERY:
		text, err := check(string(body.rest), r.session.Rule, r.session.Database)
		if err != nil {
			return r.refuse(r.session.Refuse(err, text.requests...))
		}
		return r.execute(command, text, textRows)
	case mysql.COM_INIT_DB:
		if err := checkDatabase(string(body.rest), r.session.Database); err != nil {
			return r.refuse(r.session.Refuse(err, gateway.Request{Text: "USE " + string(body.rest)}))
		}
		return r.exchange(command, 1)
	case mysql.COM_PING, mysql.COM_SET_OPTION:
		return r.exchange(command, 1)
	case mysql.COM_FIELD_LIST:
		return r.exchange(command, untilEOF)
	case mysql.COM_RESET_CONNECTION:
		return r.reset(command)
	case mysql.COM_STMT_PREPARE:
		return r.prepare(command)
	case mysql.COM_STMT_EXECUTE, mysql.COM_STMT_FETCH, mysql.COM_STMT_SEND_LONG_DATA, mysql.COM_STMT_RESET, mysql.COM_STMT_CLOSE:
		return r.usePrepared(command, body)
	case mysql.COM_QUIT:
		return cmp.Or(r.send(command), io.EOF)
	}
	name := fmt.Sprintf("(command %d of the protocol)", command[0])
	return r.refuse(r.session.Refuse(r.session.Rule.Refuse(name), gateway.Request{Text: name}))
}

func (r *relay) refuse(reason error) error {
	return writePacket(r.toClient, r.sequence, errorPacket(commandDenied, reason.Error()))
}

func (r *relay) send(command []byte) error {
	_, _ = r.toServer.Write(appendHeader(r.toServer.AvailableBuffer(), len(command), 0))
	_, _ = r.toServer.Write(command) // Flush reports any failure.
	if r.toServer.Flush() != nil {
		return r.session.Lost()
	}
	return nil
}

// exchange forwards a command that is no statement, and relays count packets of its answer.
func (r *relay) exchange(command []byte, count int) error {
	err := r.send(command)
	if err == nil {
		_, err = r.relayPackets(count, nil)
	}
	return err
}

func (r *relay) execute(command []byte, text checked, format rowFormat) (err error) {
	var statements []*gateway.Statement
	if len(text.requests) > 0 {
		if statements, err = r.session.Begin(text.requests...); err != nil {
			return r.refuse(err)
		}
	}
	answer := results{relay: r, format: format, statements: statements, calls: text.calls}
	if err = r.send(command); err == nil {
		err = answer.relayAll(command[0] == mysql.COM_STMT_FETCH)
	}
	for _, statement := range answer.statements {
		statement.Abandon()
	}
	return err
}

// reset puts the connection back under its rule, which the server has just forgotten.
func (r *relay) reset(command []byte) error {
	r.prepared, r.preparedBytes = map[uint64]*prepared{}, 0
	commands := [][]byte{command}
	for _, statement := range r.server.setUp {
		commands = append(commands, append([]byte{mysql.COM_QUERY}, statement...))
	}
	for _, command := range commands {
		if err := r.send(command); err != nil {
			return err
		}
		if reply, _, err := readLoginPacket(r.fromServer); err != nil || len(reply) == 0 || reply[0] != mysql.OK_HEADER {
			return r.session.Lost()
		}
	}
	return writePacket(r.toClient, r.sequence, okPacket())
}
