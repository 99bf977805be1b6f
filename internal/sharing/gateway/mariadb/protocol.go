// Package mariadb is the gateway's protocol for MariaDB and MySQL.
//
// A client sends one command and reads its whole answer before the next, so one goroutine relays both ways.
package mariadb

import (
	"context"
	"crypto/subtle"
	"fmt"
	"net"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// Protocol serves MariaDB's and MySQL's clients.
type Protocol struct{ decoder }

// Serve implements gateway.Protocol.
func (Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	scramble := []byte(secret.Token()[:scrambleBytes])
	greetingID := newGreetingID()
	client, h, err := greet(client, door.TLS, greetingID, scramble)
	if err != nil {
		return
	}
	claim, err := door.Claim(ctx, h.user)
	if err != nil {
		turnAway(client, h, err)
		return
	}
	if subtle.ConstantTimeCompare(h.proof, mysql.CalcNativePassword(scramble, []byte(claim.Password))) != 1 {
		claim.Fail(ctx)
		_ = h.answer(client, errorPacket(accessDenied, fmt.Sprintf("Access denied for user '%.100s'", h.user)))
		return
	}
	admit(ctx, client, h, claim, greetingID)
}

// admit opens a session for a client that has proved its password, and relays until the session ends.
func admit(ctx context.Context, client net.Conn, h hello, claim gateway.Claim, greetingID uint32) {
	var server *upstream
	connect := func(ctx context.Context, address dburl.URL, rule gateway.Rule) error {
		var err error
		server, err = dial(ctx, address, h, rule)
		return err
	}
	session, err := claim.Open(ctx, h.database, connect)
	// Reaching the database may have used up the client's time to log in.
	_ = client.SetDeadline(time.Now().Add(gateway.LoginTimeout))
	if err != nil {
		turnAway(client, h, err)
		return
	}
	defer session.Close()
	defer server.socket.Close()
	server.hasOwnLogin = session.HasOwnLogin()
	session.Publish(gateway.Handle{ServerID: server.id, ServerRun: server.run, GreetingID: greetingID})

	if err := h.answer(client, okPacket()); err != nil {
		return
	}
	waitForInterrupt := session.Interrupt(client, server.socket, server.cancel)
	defer waitForInterrupt()
	newRelay(session, client, server).run()
}

// obstacleCodes are the codes that a server gives for the like reasons.
var obstacleCodes = map[gateway.Obstacle]uint16{
	gateway.Unavailable: mysql.ER_SERVER_SHUTDOWN,
	gateway.GrantFull:   mysql.ER_USER_LIMIT_REACHED,
	gateway.ServerFull:  mysql.ER_CON_COUNT_ERROR,
	gateway.Barred:      accountLocked,
	gateway.Forbidden:   mysql.ER_DBACCESS_DENIED_ERROR,
}

// turnAway tells the client why its connection ends, which it does whether or not the client hears.
func turnAway(client net.Conn, h hello, reason error) {
	_ = h.answer(client, errorPacket(obstacleCodes[gateway.ObstacleOf(reason)], gateway.Explain(reason)))
}
