// Package postgres is the gateway's PostgreSQL protocol.
package postgres

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	maxLoginBytes = 10_000

	sslRequest    = 80877103
	gssRequest    = 80877104
	cancelRequest = 80877102

	invalidPassword       = "28P01"
	rejected              = "28000"
	insufficientPrivilege = "42501"
	adminShutdown         = "57P01"
)

// Protocol serves PostgreSQL's clients.
type Protocol struct {
	decoder
	// cancels maps the key that a client was given to its connection upstream.
	cancels sync.Map
}

// Serve implements gateway.Protocol.
func (p *Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	client, startup := p.greet(ctx, client, door.TLS)
	if startup == nil {
		return
	}
	user := startup.Parameters["user"]
	claim, err := door.Claim(ctx, user)
	if err != nil {
		_ = send(client, fatal(rejected, gateway.Explain(err)))
		return
	}
	if err := authenticate(client, claim); err != nil {
		// psql hangs up to ask for a password.
		if !errors.Is(err, io.EOF) {
			claim.Fail(ctx)
			_ = send(client, fatal(invalidPassword, fmt.Sprintf("password authentication failed for user %.100q", user)))
		}
		return
	}
	var upstream *pgconn.HijackedConn
	session, err := claim.Open(ctx, startup.Parameters["database"], func(ctx context.Context, address dburl.URL, rule gateway.Rule) (err error) {
		upstream, err = dial(ctx, address, startup.Parameters, rule)
		return err
	})
	_ = client.SetDeadline(time.Now().Add(gateway.LoginTimeout))
	if err != nil {
		_ = send(client, fatal(rejected, gateway.Explain(err)))
		return
	}
	defer session.Close()
	defer upstream.Conn.Close()
	p.relay(session, client, upstream)
}

func (p *Protocol) relay(session *gateway.Session, client net.Conn, upstream *pgconn.HijackedConn) {
	canceller, err := pgconn.Construct(upstream)
	if err != nil {
		return
	}
	key := &pgproto3.BackendKeyData{ProcessID: upstream.PID, SecretKey: make([]byte, 4)}
	_, _ = rand.Read(key.SecretKey)
	name := string(binary.BigEndian.AppendUint32(nil, key.ProcessID)) + string(key.SecretKey)
	p.cancels.Store(name, canceller)
	defer p.cancels.Delete(name)

	welcome := []pgproto3.BackendMessage{&pgproto3.AuthenticationOk{}}
	for name, value := range upstream.ParameterStatuses {
		welcome = append(welcome, &pgproto3.ParameterStatus{Name: name, Value: value})
	}
	if send(client, append(welcome, key, &pgproto3.ReadyForQuery{TxStatus: 'I'})...) != nil {
		return
	}
	defer session.Interrupt(client, upstream.Conn, func(ctx context.Context) { _ = canceller.CancelRequest(ctx) })()
	var asked queue
	defer asked.abandon()
	defer session.Go(newRequests(session, &asked, client, upstream.Conn).run)()
	session.Go(newReplies(session, &asked, upstream.Conn, client).run)()
}

// greet reads up to the start-up message, which is nil if there will be none. It reads no byte
// ahead, so nothing sent in the clear can pass for part of a TLS session.
func (p *Protocol) greet(ctx context.Context, client net.Conn, config *tls.Config) (net.Conn, *pgproto3.StartupMessage) {
	for range 3 {
		body, err := readSized(client)
		if err != nil || len(body) < 4 {
			break
		}
		switch code := binary.BigEndian.Uint32(body); {
		case code == sslRequest && config != nil:
			_, _ = client.Write([]byte("S"))
			client, config = tls.Server(client, config), nil
		case code == sslRequest, code == gssRequest:
			_, _ = client.Write([]byte("N"))
		case code == cancelRequest:
			if upstream, ok := p.cancels.Load(string(body[4:])); ok {
				ctx, cancel := context.WithTimeout(ctx, gateway.LoginTimeout)
				_ = upstream.(*pgconn.PgConn).CancelRequest(ctx)
				cancel()
			}
			return client, nil
		default:
			return client, negotiate(client, code, body)
		}
	}
	return client, nil
}

// negotiate settles on version 3.0 of the protocol, without extensions.
func negotiate(client net.Conn, version uint32, body []byte) *pgproto3.StartupMessage {
	var startup pgproto3.StartupMessage
	binary.BigEndian.PutUint32(body, pgproto3.ProtocolVersion30)
	if version>>16 != 3 || startup.Decode(body) != nil {
		_ = send(client, fatal("08P01", "The start-up message is not one of protocol version 3."))
		return nil
	}
	var extensions []string
	for name := range startup.Parameters {
		if strings.HasPrefix(name, "_pq_.") {
			extensions = append(extensions, name)
			delete(startup.Parameters, name)
		}
	}
	if version != pgproto3.ProtocolVersion30 || extensions != nil {
		_ = send(client, &pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: extensions})
	}
	return &startup
}

func authenticate(client net.Conn, claim gateway.Claim) error {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return claim.SCRAM() })
	if err != nil {
		return err
	}
	conversation := server.NewConversation()
	var first pgproto3.SASLInitialResponse
	if err := exchange(client, &pgproto3.AuthenticationSASL{AuthMechanisms: []string{"SCRAM-SHA-256"}}, &first); err != nil {
		return err
	}
	challenge, err := conversation.Step(string(first.Data))
	if err != nil {
		return err
	}
	var proof pgproto3.SASLResponse
	if err := exchange(client, &pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)}, &proof); err != nil {
		return err
	}
	signature, err := conversation.Step(string(proof.Data))
	if err != nil || !conversation.Valid() {
		return errors.New("wrong proof")
	}
	return send(client, &pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
}

func exchange(client net.Conn, question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	if err := send(client, question); err != nil {
		return err
	}
	if _, err := io.ReadFull(client, make([]byte, 1)); err != nil {
		return err
	}
	body, err := readSized(client)
	if err != nil {
		return err
	}
	return answer.Decode(body)
}

// readSized reads a length that counts itself, and the rest.
func readSized(r io.Reader) ([]byte, error) {
	var size uint32
	if err := binary.Read(r, binary.BigEndian, &size); err != nil {
		return nil, err
	}
	if size < 4 || size > maxLoginBytes {
		return nil, errMalformed
	}
	body := make([]byte, size-4)
	_, err := io.ReadFull(r, body)
	return body, err
}

func send[M pgproto3.Message](w io.Writer, messages ...M) (err error) {
	var encoded []byte
	for _, message := range messages {
		if encoded, err = message.Encode(encoded); err != nil {
			return err
		}
	}
	_, err = w.Write(encoded)
	return err
}

func fatal(code, message string) *pgproto3.ErrorResponse {
	return &pgproto3.ErrorResponse{Severity: "FATAL", SeverityUnlocalized: "FATAL", Code: code, Message: message}
}
