package gateway

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"time"

	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// scramSaltBytes is the one length that some MongoDB drivers accept.
	scramSaltBytes  = 28
	scramIterations = 4096
)

// Door is all that a protocol can ask of the gateway for one client that has yet to log in.
type Door struct {
	// TLS, if set, is to be offered to the client.
	TLS *tls.Config

	gateway *Gateway
	kind    engine.Kind
	// address is the client's, without its port.
	address string
}

// Claim is a login that a client has named and not yet proved. The protocol checks the password
// in its own way, and then calls Open or Fail.
type Claim struct {
	// Password is what the client must prove. An unknown login gets a random one, which nobody knows.
	Password string

	door  Door
	login string
	// grant is zero for an unknown login.
	grant store.Grant
}

// Claim looks a login up, and gives nothing away: whether the login exists, and what state its
// grant is in, shows only once the password is proved. Another engine's login counts as unknown.
func (d Door) Claim(ctx context.Context, login string) (Claim, error) {
	ctx, cancel := context.WithTimeout(ctx, LoginTimeout)
	defer cancel()
	found, password, err := d.gateway.logins.ByLogin(ctx, login)
	if fault.Is(err, fault.NotFound) {
		return d.unknownClaim(login), nil
	}
	if err != nil {
		return d.unknownClaim(login), err // A protocol that lets the client go on may still call Fail.
	}
	if found.Engine != d.kind {
		return d.unknownClaim(login), nil
	}
	return Claim{Password: password, door: d, login: login, grant: found}, nil
}

func (d Door) unknownClaim(login string) Claim {
	return Claim{Password: secret.Token(), door: d, login: login}
}

// SCRAM gives what a server needs to check the password by SCRAM-SHA-256. The salt comes from the
// login alone, because a salt that changed between attempts would give an unknown login away.
func (c Claim) SCRAM() (scram.StoredCredentials, error) {
	client, err := scram.SHA256.NewClient("", c.Password, "")
	if err != nil {
		return scram.StoredCredentials{}, err
	}
	digest := sha256.Sum256([]byte(c.login))
	factors := scram.KeyFactors{Salt: string(digest[:scramSaltBytes]), Iters: scramIterations}
	return client.GetStoredCredentialsWithError(factors)
}

// Fail logs a wrong password.
func (c Claim) Fail(ctx context.Context) {
	c.door.gateway.log.InfoContext(ctx, "a gateway login failed", "engine", c.door.kind, "address", c.door.address)
	if !c.grant.ID.IsZero() {
		c.logRefused(ctx, errWrongPassword)
	}
}

// logRefused logs a connection that was refused. It logs nothing once the owner's budget is used
// up, so that refused connections cannot grow the log without end.
func (c Claim) logRefused(ctx context.Context, reason error) {
	g := c.door.gateway
	logBytes, err := g.store.LogBytes(ctx, c.grant.OwnerID)
	if err != nil || g.logIsFull(logBytes) {
		return
	}
	connected := c.connectedRecord()
	disconnected := connected
	disconnected.Event = querylog.Disconnected
	disconnected.Text = ""
	disconnected.Error = Explain(reason)
	if err := g.spool.Write(ctx, connected, disconnected); err != nil {
		g.log.WarnContext(ctx, "a refused connection was not logged", "error", err)
	}
}

// connectedRecord is the first record of a new connection, and gives that connection its id.
func (c Claim) connectedRecord() querylog.Record {
	return querylog.Record{
		Event:      querylog.Connected,
		Grant:      c.grant.ID,
		Connection: id.New(),
		At:         time.Now(),
		Text:       c.door.address,
	}
}
