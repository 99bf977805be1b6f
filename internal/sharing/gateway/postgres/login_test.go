package postgres

import (
	"encoding/base64"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/stretchr/testify/assert"
	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

func TestAnotherCertificateIsNotAWrongPassword(t *testing.T) {
	const header = "p=tls-server-end-point,,"
	near, far := net.Pipe()
	defer near.Close()
	seen := base64.StdEncoding.EncodeToString([]byte(header + "the proxy's"))
	go func() {
		client := pgproto3.NewFrontend(far, far)
		for _, answer := range []pgproto3.FrontendMessage{
			&pgproto3.SASLInitialResponse{AuthMechanism: boundMechanism, Data: []byte(header + "n=,r=abc")},
			&pgproto3.SASLResponse{Data: []byte("c=" + seen + ",r=abc,p=AAAA")},
		} {
			_, _ = client.Receive()
			client.Send(answer)
			_ = client.Flush()
		}
	}()
	binding := scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint, Data: []byte("the gateway's")}
	assert.ErrorIs(t, authenticate(near, gateway.Claim{Password: "x"}, binding), gateway.ErrChannelBinding)
}
