package mariadb

import (
	"crypto/tls"
	"encoding/binary"
	"io"
	"net"

	"github.com/go-mysql-org/go-mysql/mysql"
)

const (
	// serverVersion is fixed, because the greeting goes out before the database is known. The prefix
	// is MariaDB's own, for old clients.
	serverVersion = "5.5.5-10.11.0-MariaDB-cubby-gateway"
	// These are the ids of the collations utf8mb3_general_ci and utf8mb4_general_ci.
	utf8mb3General = 33
	utf8mb4General = 45

	// scrambleBytes is the size of the challenge that a client hashes its password with.
	scrambleBytes = 20
)

const (
	// mirrored are the capabilities that change what the server does, so upstream gets the client's choice.
	mirrored = mysql.CLIENT_FOUND_ROWS | mysql.CLIENT_IGNORE_SPACE |
		mysql.CLIENT_MULTI_STATEMENTS | mysql.CLIENT_MULTI_RESULTS | mysql.CLIENT_PS_MULTI_RESULTS
	// offered leaves out local files, compression, and whatever changes the shape of a reply.
	offered = mirrored | mysql.CLIENT_PROTOCOL_41 | mysql.CLIENT_LONG_FLAG | mysql.CLIENT_TRANSACTIONS |
		mysql.CLIENT_CONNECT_WITH_DB | mysql.CLIENT_LONG_PASSWORD | mysql.CLIENT_SECURE_CONNECTION | mysql.CLIENT_PLUGIN_AUTH
)

// hello is a client's answer to the greeting.
type hello struct {
	capabilities uint32
	collation    byte
	user         string
	database     string
	// plugin is the way to log in that the client chose, and proof is its password hashed that way.
	plugin string
	proof  []byte
	// sequence is the number of the client's last packet.
	sequence byte
}

func (h hello) has(capability uint32) bool { return h.capabilities&capability != 0 }

// answer sends the packet that follows the client's last.
func (h hello) answer(client io.Writer, payload []byte) error {
	return writePacket(client, h.sequence+1, payload)
}

// greet goes through the handshake up to the client's proof. The connection that it gives is
// encrypted if the client asked for that.
func greet(client net.Conn, config *tls.Config, id uint32, scramble []byte) (net.Conn, hello, error) {
	capabilities := offered
	if config != nil {
		capabilities |= mysql.CLIENT_SSL
	}
	if err := writePacket(client, 0, greeting(capabilities, id, scramble)); err != nil {
		return nil, hello{}, err
	}
	h, err := readHello(client)
	if err != nil {
		return nil, hello{}, err
	}
	if config != nil && h.has(mysql.CLIENT_SSL) {
		client = tls.Server(client, config)
		h, err = readHello(client)
		if err != nil {
			return nil, hello{}, err
		}
	}
	if h.plugin != "" && h.plugin != mysql.AUTH_NATIVE_PASSWORD {
		if err := h.switchPlugin(client, scramble); err != nil {
			return nil, hello{}, err
		}
	}
	return client, h, nil
}

// greeting is the first packet. For the sake of old clients, the protocol sends both the scramble
// and the capabilities in two parts.
func greeting(capabilities, id uint32, scramble []byte) []byte {
	const (
		scrambleHeadBytes = 8
		reservedBytes     = 10
	)
	b := []byte{mysql.ClassicProtocolVersion}
	b = appendText(b, serverVersion)
	b = binary.LittleEndian.AppendUint32(b, id)
	b = appendText(b, scramble[:scrambleHeadBytes])
	b = binary.LittleEndian.AppendUint16(b, uint16(capabilities))
	b = append(b, utf8mb4General)
	b = binary.LittleEndian.AppendUint16(b, mysql.SERVER_STATUS_AUTOCOMMIT)
	b = binary.LittleEndian.AppendUint16(b, uint16(capabilities>>16))
	b = append(b, byte(len(scramble)+1)) // The length counts the zero byte at the scramble's end.
	b = append(b, make([]byte, reservedBytes)...)
	b = appendText(b, scramble[scrambleHeadBytes:])
	return appendText(b, mysql.AUTH_NATIVE_PASSWORD)
}

// readHello also reads the request for TLS, which is a hello that stops before the user.
func readHello(r io.Reader) (hello, error) {
	const (
		capabilitiesBytes = 4
		packetLimitBytes  = 4
		reservedBytes     = 23
	)
	payload, sequence, err := readSmallPacket(r)
	if err != nil {
		return hello{}, err
	}
	f := fields{rest: payload}
	h := hello{sequence: sequence}
	h.capabilities = uint32(f.number(capabilitiesBytes))
	f.take(packetLimitBytes)
	h.collation = f.byte()
	f.take(reservedBytes)
	if f.broken || !h.has(mysql.CLIENT_PROTOCOL_41) {
		return hello{}, errMalformed
	}

	h.user = f.text()
	h.proof = f.sized()
	if h.has(mysql.CLIENT_CONNECT_WITH_DB) {
		h.database = f.text()
	}
	if h.has(mysql.CLIENT_PLUGIN_AUTH) {
		h.plugin = f.text()
	}
	return h, nil
}

// switchPlugin has a client that chose another way to log in give its proof again, the native way.
func (h *hello) switchPlugin(client net.Conn, scramble []byte) error {
	request := []byte{mysql.EOF_HEADER} // During a login, this header asks for the switch.
	request = appendText(request, mysql.AUTH_NATIVE_PASSWORD)
	request = appendText(request, scramble)
	if err := h.answer(client, request); err != nil {
		return err
	}
	proof, sequence, err := readSmallPacket(client)
	if err != nil {
		return err
	}
	h.proof = proof
	h.sequence = sequence
	return nil
}
