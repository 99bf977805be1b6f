package gateway

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

// ErrUpstreamLogin is how a protocol says that the database refused the gateway's own login.
var ErrUpstreamLogin = errors.New("the database refused the gateway's login")

// Door is what a protocol has of the gateway while one client logs in.
type Door struct {
	TLS     *tls.Config
	gateway *Gateway
	kind    engine.Kind
	address string
}

// Claim is a client's word that it holds a grant.
type Claim struct {
	// Password is what the client must prove. An unknown login has one too, which nobody can.
	Password string
	door     Door
	login    string
	grant    store.Grant
}

// Claim gives nothing away: whether the login exists, and what state its grant is in, shows only
// once the password is proved.
func (d Door) Claim(ctx context.Context, login string) (Claim, error) {
	ctx, cancel := context.WithTimeout(ctx, LoginTimeout)
	defer cancel()
	g, password, err := d.gateway.grants.ByLogin(ctx, login)
	if fault.Is(err, fault.NotFound) || err == nil && g.Engine != d.kind {
		return Claim{Password: secret.Token(), door: d, login: login}, nil
	}
	return Claim{Password: password, door: d, login: login, grant: g}, err
}

// SCRAM verifies the password by SCRAM-SHA-256. The salt comes from the login alone, so it is as
// steady for an unknown one as for a real one.
func (c Claim) SCRAM() (scram.StoredCredentials, error) {
	client, err := scram.SHA256.NewClient("", c.Password, "")
	if err != nil {
		return scram.StoredCredentials{}, err
	}
	salt := sha256.Sum256([]byte(c.login))
	return client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt[:28]), Iters: 4096})
}

// Fail logs a wrong password.
func (c Claim) Fail(ctx context.Context) {
	c.door.gateway.log.InfoContext(ctx, "a gateway login failed", "engine", c.door.kind, "address", c.door.address)
	if !c.grant.ID.IsZero() {
		c.turnAway(ctx, Refusal("The password was wrong."))
	}
}

func (c Claim) connected() querylog.Record {
	return querylog.Record{Event: querylog.Connected, Grant: c.grant.ID, Connection: id.New(), At: time.Now(), Text: c.door.address}
}

// turnAway logs a refused connection, unless those have used the owner's budget up.
func (c Claim) turnAway(ctx context.Context, reason error) {
	g := c.door.gateway
	if used, err := g.store.LogBytes(ctx, c.grant.OwnerID); err != nil || g.overBudget(used) {
		return
	}
	opened := c.connected()
	closed := opened
	closed.Event, closed.Text, closed.Error = querylog.Disconnected, "", Explain(reason)
	if err := g.spool.Write(ctx, opened, closed); err != nil {
		g.log.WarnContext(ctx, "a refused connection was not logged", "error", err)
	}
}

// Rule is which statements a protocol's guard lets through.
type Rule int

const (
	// ReadOnly also asks for a connection that the engine keeps read-only.
	ReadOnly Rule = iota
	// DataOnly allows changes to data, and none to the schema or to logins.
	DataOnly
	// Anything is for writing to a registered database, whose own login sets the bounds. Changing
	// that login, and leaving the database, are still refused.
	Anything
)

func ruleOf(g store.Grant) Rule {
	switch {
	case grant.EffectiveLevel(g) == engine.Read:
		return ReadOnly
	case g.Registered:
		return Anything
	}
	return DataOnly
}

// Dial connects a protocol to the database.
type Dial func(ctx context.Context, address dburl.URL, rule Rule) error

// Open starts a session for a client that has proved the password. database is the one that it
// asked for, if any. If Open succeeds, so has dial.
func (c Claim) Open(ctx context.Context, database string, dial Dial) (*Session, error) {
	g := c.door.gateway
	s, err := g.join(ctx, c)
	if err == nil {
		if err = s.dial(c, database, dial); err != nil {
			g.leave(s)
		}
	}
	if err != nil {
		if _, told := errors.AsType[Refusal](err); !told {
			g.log.WarnContext(ctx, "the gateway cannot reach a database", "grant", c.grant.ID, "error", err)
		}
		c.turnAway(ctx, err)
		return nil, err
	}
	opened := c.connected()
	s.id = opened.Connection
	g.spool.Note(opened)
	return s, nil
}

func (s *Session) dial(c Claim, database string, dial Dial) error {
	ctx, cancel := context.WithTimeout(s.ctx, LoginTimeout)
	defer cancel()
	for repair := false; ; repair = true {
		address, err := s.gateway.grants.Upstream(ctx, c.grant, repair)
		if err != nil {
			return err
		}
		if s.Database = address.Database; !slices.Contains([]string{"", address.Database, c.grant.DatabaseName, c.login}, database) {
			return Refusef("This grant is for the database %s alone.", address.Database)
		}
		if err = dial(ctx, address, s.Rule); repair || c.grant.Registered || !errors.Is(err, ErrUpstreamLogin) {
			return secret.Redact(err, address.Password)
		}
	}
}

// Refuse says that the rule does not allow something.
func (r Rule) Refuse(what string) error {
	if !strings.ContainsAny(what, " (") {
		what = strings.ToUpper(what)
	}
	switch r {
	case ReadOnly:
		return Refusef("This grant is read-only, and does not allow %.100s.", what)
	case DataOnly:
		return Refusef("This grant is for data alone, and does not allow %.100s.", what)
	}
	return Refusef("The gateway does not allow %.100s.", what)
}
