// Package mariadb is the gateway's protocol for MariaDB and MySQL.
package mariadb

import (
	"context"
	"crypto/subtle"
	"crypto/tls"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// serverVersion is said before the database is known. The prefix is MariaDB's own, for old clients.
	serverVersion = "5.5.5-10.11.0-MariaDB-cubby-gateway"

	// mirrored are the capabilities that change what the server does, so upstream gets the client's choice.
	mirrored = mysql.CLIENT_FOUND_ROWS | mysql.CLIENT_IGNORE_SPACE | mysql.CLIENT_MULTI_STATEMENTS | mysql.CLIENT_MULTI_RESULTS | mysql.CLIENT_PS_MULTI_RESULTS
	// offered leaves out local files, compression, and whatever changes the shape of a reply.
	offered = mirrored | mysql.CLIENT_LONG_PASSWORD | mysql.CLIENT_LONG_FLAG | mysql.CLIENT_CONNECT_WITH_DB | mysql.CLIENT_PROTOCOL_41 |
		mysql.CLIENT_TRANSACTIONS | mysql.CLIENT_SECURE_CONNECTION | mysql.CLIENT_PLUGIN_AUTH

	utf8mb4General = 45
)

// Protocol serves MariaDB's and MySQL's clients.
type Protocol struct{ decoder }

// hello is a client's answer to the greeting.
type hello struct {
	capabilities           uint32
	collation              byte
	user, database, plugin string
	proof                  []byte
	// sequence is that of the client's last packet.
	sequence byte
}

// Serve implements gateway.Protocol.
func (Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	scramble := []byte(secret.Token()[:20])
	client, h, err := greet(client, door.TLS, scramble)
	refuse := func(message string) { _ = writePacket(client, h.sequence+1, errorPacket(accessDenied, message)) }
	if err != nil {
		return
	}
	claim, err := door.Claim(ctx, h.user)
	if err != nil {
		refuse(gateway.Explain(err))
		return
	}
	if subtle.ConstantTimeCompare(h.proof, mysql.CalcNativePassword(scramble, []byte(claim.Password))) != 1 {
		claim.Fail(ctx)
		refuse(fmt.Sprintf("Access denied for user '%.100s'", h.user))
		return
	}
	var server *upstream
	session, err := claim.Open(ctx, h.database, func(ctx context.Context, address dburl.URL, rule gateway.Rule) (err error) {
		server, err = dial(ctx, address, h, rule)
		return err
	})
	_ = client.SetDeadline(time.Now().Add(gateway.LoginTimeout))
	if err != nil {
		refuse(gateway.Explain(err))
		return
	}
	defer session.Close()
	defer server.socket.Close()
	if writePacket(client, h.sequence+1, okPacket()) == nil {
		defer session.Interrupt(client, server.socket, server.cancel)()
		session.End(newRelay(session, client, server).run())
	}
}

func greeting(capabilities uint32, scramble []byte) []byte {
	b := append([]byte{10}, serverVersion+"\x00"...)
	b = append(append(append(b, 1, 0, 0, 0), scramble[:8]...), 0)
	b = append(binary.LittleEndian.AppendUint16(b, uint16(capabilities)), utf8mb4General)
	b = binary.LittleEndian.AppendUint16(b, mysql.SERVER_STATUS_AUTOCOMMIT)
	b = append(binary.LittleEndian.AppendUint16(b, uint16(capabilities>>16)), byte(len(scramble)+1))
	b = append(append(b, make([]byte, 10)...), scramble[8:]...)
	return append(b, "\x00"+mysql.AUTH_NATIVE_PASSWORD+"\x00"...)
}

func greet(client net.Conn, config *tls.Config, scramble []byte) (_ net.Conn, h hello, err error) {
	capabilities := offered
	if config != nil {
		capabilities |= mysql.CLIENT_SSL
	}
	if err := writePacket(client, 0, greeting(capabilities, scramble)); err != nil {
		return client, h, err
	}
	if h, err = readHello(client); err == nil && config != nil && h.capabilities&mysql.CLIENT_SSL != 0 {
		client = tls.Server(client, config)
		h, err = readHello(client)
	}
	if err == nil && h.plugin != "" && h.plugin != mysql.AUTH_NATIVE_PASSWORD {
		change := fmt.Appendf([]byte{mysql.EOF_HEADER}, "%s\x00%s\x00", mysql.AUTH_NATIVE_PASSWORD, scramble)
		if err = writePacket(client, h.sequence+1, change); err == nil {
			h.proof, h.sequence, err = readLoginPacket(client)
		}
	}
	return client, h, err
}

// readHello also reads the request for TLS, which is a hello that stops before the user.
func readHello(r io.Reader) (h hello, err error) {
	var f fields
	if f.rest, h.sequence, err = readLoginPacket(r); err != nil {
		return h, err
	}
	h.capabilities = uint32(f.number(4))
	f.take(4)
	h.collation = byte(f.number(1))
	if f.take(23); f.broken || h.capabilities&mysql.CLIENT_PROTOCOL_41 == 0 {
		return h, errMalformed
	}
	h.user, h.proof = f.text(), f.sized()
	if h.capabilities&mysql.CLIENT_CONNECT_WITH_DB != 0 {
		h.database = f.text()
	}
	if h.capabilities&mysql.CLIENT_PLUGIN_AUTH != 0 {
		h.plugin = f.text()
	}
	return h, nil
}
