package mariadb

import (
	"fmt"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// maxSkippedBytes is the most that any server takes in one command.
const maxSkippedBytes = 1 << 30

// refuseOversized answers a command whose first packet is full, and ends the session, as drivers expect after
// that error. A client reads nothing until it has sent all, so the rest is read and dropped first.
func (r *relay) refuseOversized() error {
	kind, size, err := r.skipCommand(fullPacket)
	if err != nil {
		return err
	}
	// Long data has no answer, so the client hears when it runs the statement.
	for kind == mysql.COM_STMT_SEND_LONG_DATA {
		first, err := readHeader(r.fromClient)
		if err != nil {
			return err
		}
		kind, _, err = r.skipCommand(first)
		if err != nil {
			return err
		}
	}

	told := r.session.Refuse(gateway.ErrTooLarge, gateway.Request{Text: fmt.Sprintf("(a command of %d bytes)", size)})
	if err := r.answerError(mysql.ER_NET_PACKET_TOO_LARGE, told.Error()); err != nil {
		return err
	}
	if err := r.toClient.Flush(); err != nil {
		return err
	}
	r.torn = true
	return gateway.ErrTooLarge
}

// skipCommand drops a command whose first header has been read, and gives its type and its size.
func (r *relay) skipCommand(packetSize int) (kind byte, size int, err error) {
	start, err := r.fromClient.Peek(1)
	if err != nil {
		return 0, 0, err
	}
	kind = start[0]
	r.sequence = answerSequence
	for size < maxSkippedBytes {
		if _, err := r.fromClient.Discard(packetSize); err != nil {
			return 0, 0, err
		}
		size += packetSize
		if packetSize < fullPacket {
			return kind, size, nil
		}
		packetSize, err = readHeader(r.fromClient)
		if err != nil {
			return 0, 0, err
		}
		r.sequence++
	}
	return 0, 0, gateway.ErrTooLarge
}
