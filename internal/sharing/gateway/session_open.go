package gateway

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// maxSessions is for each grant on each replica.
	maxSessions = 100
	// leaveTimeout is how long a grant's last session waits for the store as it closes.
	leaveTimeout = time.Second
)

// ErrUpstreamLogin is how a protocol says that the database refused the gateway's own login.
var ErrUpstreamLogin = errors.New("the database refused the gateway's login")

// Dial connects a protocol to the database. It may be called again after it has failed.
type Dial func(ctx context.Context, address dburl.URL, rule Rule) error

// Open starts a session for a client that has proved the password. database is the one that it
// asked for, if any. If Open succeeds, so has dial, and the session must be closed. If it fails,
// the client is to be told why, and its connection ended.
func (c Claim) Open(ctx context.Context, database string, dial Dial) (*Session, error) {
	g := c.door.gateway
	s, err := c.open(ctx, database, dial)
	if err != nil {
		c.refuse(ctx, err)
		return nil, err
	}
	connected := c.connectedRecord()
	s.id = connected.Connection
	g.spool.Note(connected)
	return s, nil
}

// Close ends the session, and logs the end of its connection.
func (s *Session) Close() {
	s.gateway.leave(s)
	disconnected := s.newRecord(querylog.Disconnected)
	disconnected.Error = s.Reason()
	s.gateway.spool.Note(disconnected)
}

func (c Claim) open(ctx context.Context, database string, dial Dial) (*Session, error) {
	g := c.door.gateway
	if reason := grant.Reason(c.grant); reason != "" {
		return nil, obstructed{Refusal: Refusal(reason), obstacle: Barred}
	}
	logBytes, err := g.store.LogBytes(ctx, c.grant.OwnerID)
	if err != nil {
		return nil, err
	}
	room := g.roomInLog(c.grant.OwnerID, logBytes)
	if room.refusal != nil {
		return nil, room.refusal
	}

	s, err := g.join(ctx, c.grant, room)
	if err != nil {
		return nil, err
	}
	c.door.Visitor.LogIn() // Reaching the database takes time, in which a flood must not push the client out.
	s.Database, err = c.connect(s.ctx, upstreamRequest{database: database, rule: s.Rule, dial: dial})
	if err != nil {
		g.leave(s)
		return nil, err
	}
	return s, nil
}

// join adds a new session to its grant's meter, where the watch finds it.
func (g *Gateway) join(ctx context.Context, under store.Grant, room logRoom) (*Session, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	m := g.meters[under.ID]
	if m == nil {
		m = newMeter(g.store, under)
		g.meters[under.ID] = m
	}
	if len(m.sessions) >= maxSessions {
		reason := fmt.Sprintf("This grant already has %d connections.", maxSessions)
		return nil, obstructed{Refusal: Refusal(reason), obstacle: GrantFull}
	}
	m.captureRows.Store(room.capturesRows(under))

	s := &Session{
		Rule:       ruleOf(under),
		gateway:    g,
		meter:      m,
		whyLowered: grant.WhyLowered(under),
	}
	s.ctx, s.end = context.WithCancelCause(ctx)
	m.sessions[s] = true
	return s, nil
}

// leave undoes join. A grant's last session also settles its meter, and hands back its lease.
func (g *Gateway) leave(s *Session) {
	s.end(nil)
	g.mu.Lock()
	delete(s.meter.sessions, s)
	wasLast := len(s.meter.sessions) == 0
	g.mu.Unlock()
	if !wasLast {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	_ = s.meter.settleAndRelease(ctx) // If this fails, the watch keeps the meter until its bytes are settled.
}

// upstreamRequest is how a session wants to be connected to the database.
type upstreamRequest struct {
	// database is the name that the client asked for, if any.
	database string
	rule     Rule
	dial     Dial
	// repair has the grant's login on the server made afresh first.
	repair bool
}

// connect has the protocol dial the database, and gives that database's name on its server. If the
// server refuses a login that Cubby made, connect makes it afresh and tries once more.
func (c Claim) connect(ctx context.Context, req upstreamRequest) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, LoginTimeout)
	defer cancel()
	name, err := c.connectOnce(ctx, req)
	if errors.Is(err, ErrUpstreamLogin) && !c.grant.Registered {
		req.repair = true
		return c.connectOnce(ctx, req)
	}
	return name, err
}

func (c Claim) connectOnce(ctx context.Context, req upstreamRequest) (string, error) {
	address, err := c.door.gateway.logins.Upstream(ctx, c.grant, req.repair)
	if err != nil {
		return "", err
	}
	// A client may use the database's name on its server or in Cubby. One that was given no name
	// sends none, or its login.
	accepted := []string{address.Database, c.grant.DatabaseName, "", c.login}
	if !slices.Contains(accepted, req.database) {
		return "", Refusef("This grant is for the database %s alone.", address.Database)
	}
	if err := req.dial(ctx, address, req.rule); err != nil {
		return "", secret.Redact(err, address.Password)
	}
	return address.Database, nil
}
