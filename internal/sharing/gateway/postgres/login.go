package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const mechanism = "SCRAM-SHA-256"

var errWrongProof = errors.New("wrong proof")

// logIn has the client prove the user's password. If it reports false, the client has been told why, or has left.
func logIn(ctx context.Context, client net.Conn, door gateway.Door, user string) (gateway.Claim, bool) {
	claim, err := door.Claim(ctx, user)
	if err != nil {
		sendFatal(client, invalidAuthorization, gateway.Explain(err))
		return gateway.Claim{}, false
	}
	err = authenticate(client, claim)
	if errors.Is(err, io.EOF) {
		// psql hangs up to ask its user for a password, which is not a failed login.
		return gateway.Claim{}, false
	}
	if err != nil {
		claim.Fail(ctx)
		sendFatal(client, invalidPassword, fmt.Sprintf("password authentication failed for user %.100q", user))
		return gateway.Claim{}, false
	}
	return claim, true
}

// authenticate holds the server's side of a SCRAM conversation.
func authenticate(client net.Conn, claim gateway.Claim) error {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return claim.SCRAM() })
	if err != nil {
		return err
	}
	conversation := server.NewConversation()

	var first pgproto3.SASLInitialResponse
	if err := exchange(client, &pgproto3.AuthenticationSASL{AuthMechanisms: []string{mechanism}}, &first); err != nil {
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
		return errWrongProof
	}
	return send(client, &pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
}

// exchange sends a question, and decodes the client's next message into answer.
func exchange(client net.Conn, question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	if err := send(client, question); err != nil {
		return err
	}
	// Every answer during a login has the same type, so the type tells nothing.
	if _, err := io.ReadFull(client, make([]byte, kindBytes)); err != nil {
		return err
	}
	body, err := readSized(client)
	if err != nil {
		return err
	}
	return answer.Decode(body)
}
