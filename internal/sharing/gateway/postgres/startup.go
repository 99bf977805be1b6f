package postgres

import (
	"context"
	"crypto/tls"
	"encoding/binary"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
)

// A connection's first messages have no type. Each starts with a code, which is one of these or a
// version of the protocol.
const (
	cancelRequest = 80877102
	sslRequest    = 80877103
	gssRequest    = 80877104
	codeBytes     = 4
)

const (
	// maxGreetings lets a client ask for GSS encryption, then for TLS, and then start up.
	maxGreetings = 3

	encryptionAccepted = 'S'
	encryptionDeclined = 'N'

	majorVersion = 3
	// extensionPrefix marks a start-up parameter that asks for an extension of the protocol.
	extensionPrefix = "_pq_."
)

// greet reads up to the start-up message, which is nil if there will be none. It reads no byte
// ahead, so nothing sent in the clear can pass for part of a TLS session.
func (p *Protocol) greet(ctx context.Context, client net.Conn, config *tls.Config) (net.Conn, *pgproto3.StartupMessage) {
	for range maxGreetings {
		body, err := readSized(client)
		if err != nil || len(body) < codeBytes {
			return client, nil
		}
		// If a write fails, so does the next read.
		switch code := binary.BigEndian.Uint32(body); {
		case code == sslRequest && config != nil:
			_, _ = client.Write([]byte{encryptionAccepted})
			client = tls.Server(client, config)
			config = nil // A request for TLS inside TLS is declined.
		case code == sslRequest, code == gssRequest:
			_, _ = client.Write([]byte{encryptionDeclined})
		case code == cancelRequest:
			p.cancelKeys.cancel(ctx, body[codeBytes:])
			return client, nil
		default:
			return client, negotiate(client, code, body)
		}
	}
	return client, nil
}

// negotiate settles on version 3.0 of the protocol, without extensions. It gives nil if it cannot.
func negotiate(client net.Conn, version uint32, body []byte) *pgproto3.StartupMessage {
	// Decode refuses the minor versions that it does not know, though their messages read the same.
	binary.BigEndian.PutUint32(body, pgproto3.ProtocolVersion30)
	var startup pgproto3.StartupMessage
	if version>>16 != majorVersion || startup.Decode(body) != nil {
		sendFatal(client, protocolViolation, "The start-up message is not one of protocol version 3.")
		return nil
	}

	var extensions []string
	for name := range startup.Parameters {
		if strings.HasPrefix(name, extensionPrefix) {
			extensions = append(extensions, name)
			delete(startup.Parameters, name)
		}
	}
	if version != pgproto3.ProtocolVersion30 || len(extensions) > 0 {
		_ = send(client, &pgproto3.NegotiateProtocolVersion{
			NewestMinorProtocol: pgproto3.ProtocolVersion30,
			UnrecognizedOptions: extensions,
		})
	}
	return &startup
}
