package gateway

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"time"

	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/lobby"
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
	// Visitor has the client's deadline to log in.
	Visitor *lobby.Visitor

	gateway *Gateway
	kind    engine.Kind
	// full is set if the entrance has all the clients that it may. This one is told so, and can still cancel a statement.
	full bool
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
	if d.full {
		return d.unknownClaim(login), errGatewayFull
	}
	ctx, cancel := context.WithTimeout(ctx, LoginTimeout)
	defer cancel()
	found, password, err := d.gateway.lookUp(ctx, login)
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

// lookUp takes turns, so that strangers cannot use up the store's connections.
func (g *Gateway) lookUp(ctx context.Context, login string) (store.Grant, string, error) {
	if err := g.lookups.Acquire(ctx, 1); err != nil {
		return store.Grant{}, "", err
	}
	defer g.lookups.Release(1)
	return g.logins.ByLogin(ctx, login)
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

// connectedRecord is the first record of a new connection, and gives that connection its id.
func (c Claim) connectedRecord() querylog.Record {
	return querylog.Record{
		Event:      querylog.Connected,
		Grant:      c.grant.ID,
		Connection: id.New(),
		At:         time.Now(),
		Text:       c.door.Visitor.Source(),
	}
}
