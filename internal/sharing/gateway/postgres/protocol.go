// Package postgres is the gateway's PostgreSQL protocol.
//
// A client may send many messages before it reads an answer, so each direction has a goroutine:
// requests checks and forwards what the client sends, replies relays what the server answers, and
// a queue between them says which message each answer belongs to.
package postgres

import (
	"context"
	"net"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// Protocol serves PostgreSQL's clients.
type Protocol struct {
	decoder
	cancelKeys cancelKeys
}

// Serve implements gateway.Protocol.
func (p *Protocol) Serve(ctx context.Context, client net.Conn, door gateway.Door) {
	client, startup := p.greet(ctx, client, door.TLS)
	if startup == nil {
		return
	}
	claim, proved := logIn(ctx, client, door, startup.Parameters["user"])
	if !proved {
		return
	}

	var upstream *pgconn.HijackedConn
	connect := func(ctx context.Context, address dburl.URL, rule gateway.Rule) error {
		var err error
		upstream, err = dial(ctx, address, startup.Parameters, rule)
		return err
	}
	session, err := claim.Open(ctx, startup.Parameters["database"], connect)
	// Reaching the database may have used up the client's time to log in.
	_ = client.SetDeadline(time.Now().Add(gateway.LoginTimeout))
	if err != nil {
		turnAway(client, err)
		return
	}
	defer session.Close()
	defer upstream.Conn.Close()
	p.relay(session, client, upstream)
}

// relay welcomes the client, and passes messages both ways until the session ends.
func (p *Protocol) relay(session *gateway.Session, client net.Conn, upstream *pgconn.HijackedConn) {
	canceller, err := pgconn.Construct(upstream)
	if err != nil {
		return
	}
	key := p.cancelKeys.issue(canceller)
	defer p.cancelKeys.withdraw(key)
	session.Publish(gateway.Handle{ServerID: upstream.PID, GreetingID: key.ProcessID, Cancel: canceller.CancelRequest})
	if err := welcome(client, upstream.ParameterStatuses, key); err != nil {
		return
	}

	cancelStatement := func(ctx context.Context) { _ = canceller.CancelRequest(ctx) }
	waitForInterrupt := session.Interrupt(client, upstream.Conn, cancelStatement)
	defer waitForInterrupt()

	var asked queue
	defer asked.abandon()
	waitForRequests := session.Go(newRequests(session, &asked, client, upstream.Conn).run)
	waitForReplies := session.Go(newReplies(session, &asked, upstream.Conn, client).run)
	waitForReplies()
	waitForRequests()
}

// welcome tells the client that it has logged in, what the server's settings are, and how to cancel.
func welcome(client net.Conn, statuses map[string]string, key *pgproto3.BackendKeyData) error {
	messages := []pgproto3.BackendMessage{&pgproto3.AuthenticationOk{}}
	for name, value := range statuses {
		messages = append(messages, &pgproto3.ParameterStatus{Name: name, Value: value})
	}
	messages = append(messages, key, &pgproto3.ReadyForQuery{TxStatus: notInTransaction})
	return send(client, messages...)
}
