package mongo

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// headerBytes holds four numbers: the message's size, its id, the id that it answers, and its kind.
	headerBytes      = 16
	responseToOffset = 8
	// preambleBytes come between an OP_MSG's header and its document: the flags, and the kind of section.
	preambleBytes = 5
	// maxReplyBytes is MongoDB's own limit on a message.
	maxReplyBytes = 48_000_000
)

// forward sends a command upstream and relays the reply. statement is nil for housekeeping.
func (r *relay) forward(request mongowire.Message, statement *gateway.Statement) error {
	header, size, err := r.send(request)
	if err != nil {
		return r.giveUp(request, err)
	}
	if statement != nil {
		if err := r.session.Send(size); err != nil {
			return r.giveUp(request, err)
		}
	}
	if err := r.relayReply(request, header, size); err != nil {
		return err
	}
	if statement != nil {
		rows, failure := outcome(r.kept.Bytes()[preambleBytes:], &statement.Result)
		statement.Finish(rows, failure)
	}
	return nil
}

// send asks for a reply even if the client did not, so that the log has the outcome. It gives that
// reply's header, which is valid until the next read, and its whole size.
func (r *relay) send(request mongowire.Message) (header []byte, size int, err error) {
	if err := r.server.send(r.session.Context(), request); err != nil {
		return nil, 0, r.session.Lost()
	}
	header, err = gateway.Take(r.fromServer, headerBytes)
	if err != nil {
		return nil, 0, r.session.Lost()
	}
	size = int(binary.LittleEndian.Uint32(header))
	if size < headerBytes+preambleBytes || size > maxReplyBytes {
		return nil, 0, r.session.Lost()
	}
	return header, size, nil
}

// relayReply passes a reply on if the client asked for one, and keeps as much of its start as the log could use.
func (r *relay) relayReply(request mongowire.Message, header []byte, size int) error {
	out := r.toClient
	if request.MoreToCome {
		out = bufio.NewWriter(io.Discard)
	}
	// The server answered the gateway's id for the command, and the client expects its own.
	binary.LittleEndian.PutUint32(header[responseToOffset:], uint32(request.RequestID))
	_, _ = out.Write(header) // The writer keeps a failure, and a later write or flush reports it.

	bodySize := size - headerBytes
	keptSize := min(bodySize, querylog.MaxResultBytes)
	r.kept.Reset()
	if _, err := io.CopyN(&r.kept, r.fromServer, int64(keptSize)); err != nil {
		return r.session.Lost()
	}
	_, _ = out.Write(r.kept.Bytes())
	if err := gateway.Stream(out, r.fromServer, bodySize-keptSize); err != nil {
		return r.session.Lost()
	}
	return nil
}

// giveUp answers a command with the reason that the session ends, and gives that reason back.
func (r *relay) giveUp(request mongowire.Message, reason error) error {
	_ = r.reply(request, errorReply(reason)) // The connection ends either way.
	return reason
}
