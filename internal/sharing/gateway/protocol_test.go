package gateway_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// lineProtocol is the smallest protocol that uses the core as the real ones do. It plays the
// database itself.
//
// A client's first line is "LOGIN PASSWORD DATABASE". Each later line holds statements, with ";"
// between them. Every line is answered with "ok" or with the reason why not, and a session's last
// line is "bye: REASON". The statements are:
//
//	read N    returns N rows of rowBytes each
//	write     is refused under the rule ReadOnly
//	wait      answers "running", and then runs until the client's next line
//	hang up   has the database close the connection
//	panic     is a bug in the protocol
type lineProtocol struct {
	// Decoder stays nil, because the core never decodes.
	querylog.Decoder
	// dial stands in for connecting to the database.
	dial gateway.Dial
	// links holds a *link for each client that has logged in, by the client's address.
	links sync.Map
	// lastObstacle is that of the last login that failed.
	lastObstacle atomic.Value
}

const rowBytes = 100

// link is the gateway's end of one client's connection.
type link struct {
	session *gateway.Session
	conn    net.Conn
	lines   *bufio.Reader
	// cancelled is closed when the core asks for a running statement to be stopped.
	cancelled chan struct{}
	// closed is closed once the session is.
	closed chan struct{}
}

func (p *lineProtocol) Serve(ctx context.Context, conn net.Conn, door gateway.Door) {
	l := &link{conn: conn, lines: bufio.NewReader(conn), cancelled: make(chan struct{}), closed: make(chan struct{})}
	defer close(l.closed)
	if err := l.logIn(ctx, door, p.dial); err != nil {
		p.lastObstacle.Store(gateway.ObstacleOf(err))
		l.say(gateway.Explain(err))
		return
	}
	defer l.session.Close()
	p.links.Store(conn.RemoteAddr().String(), l)

	upstream, _ := net.Pipe()
	defer upstream.Close()
	waitForInterrupt := l.session.Interrupt(conn, upstream, func(context.Context) { close(l.cancelled) })
	defer waitForInterrupt()

	l.say("ok")
	waitForRelay := l.session.Go(l.relay)
	waitForRelay()
	l.say("bye: " + l.session.Reason())
}

func (l *link) logIn(ctx context.Context, door gateway.Door, dial gateway.Dial) error {
	line, err := l.next()
	if err != nil {
		return err
	}
	login, rest, _ := strings.Cut(line, " ")
	password, database, _ := strings.Cut(rest, " ")
	claim, err := door.Claim(ctx, login)
	if err != nil {
		claim.Fail(ctx) // MongoDB's protocol comes to this if its client carries on.
		return err
	}
	if password != claim.Password {
		claim.Fail(ctx)
		return gateway.Refusal("denied")
	}
	l.session, err = claim.Open(ctx, database, dial)
	return err
}

func (l *link) relay() error {
	for {
		line, err := l.next()
		if err != nil {
			return err
		}
		if err := l.serve(line); err != nil {
			return err
		}
	}
}

// serve fails only if the session must end.
func (l *link) serve(line string) error {
	if line == "write" && l.session.Rule == gateway.ReadOnly {
		refusal := l.session.Refuse(l.session.Rule.Refuse(line), gateway.Request{Text: line})
		l.say(refusal.Error())
		return nil
	}
	var requests []gateway.Request
	for text := range strings.SplitSeq(line, ";") {
		requests = append(requests, gateway.Request{Text: text})
	}
	statements, err := l.session.Begin(requests...)
	if err != nil {
		l.say(gateway.Explain(err))
		return nil
	}
	for i, statement := range statements {
		rows, err := l.run(requests[i].Text, statement)
		if err != nil {
			statement.Abandon()
			return err
		}
		statement.Finish(rows, "")
	}
	l.say("ok")
	return nil
}

// run gives how many rows a statement returned.
func (l *link) run(text string, statement *gateway.Statement) (int64, error) {
	switch text {
	case "wait":
		l.say("running")
		_, err := l.next()
		return 0, err
	case "hang up":
		return 0, l.session.Lost()
	case "panic":
		panic("a bug in the protocol")
	}
	rows, _ := strconv.ParseInt(strings.TrimPrefix(text, "read "), 10, 64) // Any other statement has none.
	for range rows {
		if err := l.session.Send(rowBytes); err != nil {
			return 0, err
		}
		statement.Row(make([]byte, rowBytes))
	}
	return rows, nil
}

func (l *link) next() (string, error) {
	line, err := l.lines.ReadString('\n')
	return strings.TrimSuffix(line, "\n"), err
}

func (l *link) say(line string) { _, _ = fmt.Fprintln(l.conn, line) }

// dialNothing is for the tests that do not care about the database's server.
func dialNothing(context.Context, dburl.URL, gateway.Rule) error { return nil }

// dialPostgres logs in to the real server, and hangs up.
func dialPostgres(ctx context.Context, address dburl.URL, _ gateway.Rule) error {
	conn, err := pgconn.Connect(ctx, address.Encode())
	if _, refused := errors.AsType[*pgconn.PgError](err); refused {
		return gateway.ErrUpstreamLogin
	}
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}
