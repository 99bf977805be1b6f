package postgres

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	mechanism = "SCRAM-SHA-256"
	// boundMechanism also proves that the client's TLS session ends at the gateway.
	boundMechanism = mechanism + "-PLUS"
)

// obstacleCodes are the codes that a server gives for the like reasons.
var obstacleCodes = map[gateway.Obstacle]string{
	gateway.Unavailable: cannotConnectNow,
	gateway.GrantFull:   tooManyConnections,
	gateway.ServerFull:  tooManyConnections,
	gateway.Barred:      invalidAuthorization,
	gateway.Forbidden:   insufficientPrivilege,
}

var errWrongProof = errors.New("wrong proof")

// logIn has the client prove the user's password. If it reports false, the client has been told why, or has left.
func logIn(ctx context.Context, client net.Conn, door gateway.Door, user string) (gateway.Claim, bool) {
	claim, err := door.Claim(ctx, user)
	if err != nil {
		turnAway(client, err)
		return gateway.Claim{}, false
	}
	err = authenticate(client, claim, channelBinding(client, door.TLS))
	if errors.Is(err, io.EOF) {
		// psql hangs up to ask its user for a password, which is not a failed login.
		return gateway.Claim{}, false
	}
	if errors.Is(err, gateway.ErrChannelBinding) {
		claim.FailBinding(ctx)
		sendFatal(client, invalidAuthorization, gateway.Explain(err))
		return gateway.Claim{}, false
	}
	if err != nil {
		claim.Fail(ctx)
		sendFatal(client, invalidPassword, fmt.Sprintf("password authentication failed for user %.100q", user))
		return gateway.Claim{}, false
	}
	return claim, true
}

// turnAway tells the client why it gets no session, where that is not its password.
func turnAway(client net.Conn, reason error) {
	code := obstacleCodes[gateway.ObstacleOf(reason)]
	if setting, ok := errors.AsType[badSetting](reason); ok {
		code = setting.code
	}
	sendFatal(client, code, gateway.Explain(reason))
}

// channelBinding is the hash of the gateway's certificate. It is empty without TLS, and for a
// certificate whose signature names no hash, as Ed25519's does not.
func channelBinding(client net.Conn, config *tls.Config) scram.ChannelBinding {
	if _, encrypted := client.(*tls.Conn); !encrypted || len(config.Certificates) != 1 {
		return scram.ChannelBinding{}
	}
	// The library takes the connection as the client sees it.
	seen := tls.ConnectionState{PeerCertificates: []*x509.Certificate{config.Certificates[0].Leaf}}
	binding, err := scram.NewTLSServerEndpointBinding(&seen)
	if err != nil {
		return scram.ChannelBinding{}
	}
	return binding
}

// authenticate holds the server's side of a SCRAM conversation.
func authenticate(client net.Conn, claim gateway.Claim, binding scram.ChannelBinding) error {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return claim.SCRAM() })
	if err != nil {
		return err
	}
	conversation := server.NewConversationWithChannelBinding(binding)
	offered := []string{mechanism}
	if binding.IsSupported() {
		offered = []string{boundMechanism, mechanism}
	}

	var first pgproto3.SASLInitialResponse
	if err := exchange(client, &pgproto3.AuthenticationSASL{AuthMechanisms: offered}, &first); err != nil {
		return err
	}
	if first.AuthMechanism == boundMechanism {
		conversation = server.NewConversationWithChannelBindingRequired(binding)
	}
	challenge, err := conversation.Step(string(first.Data))
	if challenge == scram.ErrServerDoesSupportChannelBinding || challenge == scram.ErrChannelBindingNotSupported {
		return gateway.ErrChannelBinding
	}
	if err != nil {
		return err
	}

	var proof pgproto3.SASLResponse
	if err := exchange(client, &pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)}, &proof); err != nil {
		return err
	}
	signature, err := conversation.Step(string(proof.Data))
	// The binding is compared before the proof, so this tells nothing about the password.
	if signature == scram.ErrChannelBindingsDontMatch {
		return gateway.ErrChannelBinding
	}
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
