package mongo

import (
	"context"
	"net"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// electionTimeout is how long a command waits for a new primary. MongoDB usually has one within 12 s.
const electionTimeout = 30 * time.Second

// upstream is the gateway's connection to the database. A client takes the gateway for a single
// server, so the gateway does what its driver would do for a replica set. One goroutine uses it.
type upstream struct {
	settings *options.ClientOptions
	conn     net.Conn
	// role is the latest that a host gave.
	role role
}

func (u *upstream) Read(p []byte) (int, error) { return u.conn.Read(p) }

func (u *upstream) close() { _ = u.conn.Close() }

func (u *upstream) isDirect() bool { return u.settings.Direct != nil && *u.settings.Direct }

// follows reports whether commands go to whichever member of a replica set is the primary.
func (u *upstream) follows() bool { return u.role.Set != "" && !u.isDirect() }

// send writes a command. The context is the session's, and its end closes any connection that send opens.
func (u *upstream) send(ctx context.Context, request mongowire.Message) error {
	// A cursor stays on the member that opened it, whoever is elected.
	if name := request.Command(); u.follows() && name != "getMore" && name != "killCursors" {
		if err := u.followPrimary(ctx); err != nil {
			return err
		}
	}
	body := request.Body
	if u.isDirect() && u.role.Set != "" {
		body = mongowire.AllowingSecondary(body)
	}
	return mongowire.WriteBatched(u.conn, body)
}

// followPrimary asks before each command, since a write that a former primary refuses may have been
// applied in part, and could not be sent again. A member that steps down leaves its connections open.
func (u *upstream) followPrimary(ctx context.Context) error {
	brief, cancel := context.WithTimeout(ctx, memberTimeout)
	defer cancel()
	if whileAllowed(brief, u.conn, func() error { return u.checkRole(u.conn) }) == nil {
		return nil
	}
	u.close()

	patient, cancel := context.WithTimeout(ctx, electionTimeout)
	defer cancel()
	if err := u.connect(patient); err != nil {
		return err
	}
	conn := u.conn
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	return nil
}

// isLoggedOut tells a command that lacked a right from a connection whose user has been dropped. MongoDB leaves that open.
func (u *upstream) isLoggedOut() bool {
	status, err := ask(u.conn, "admin", bson.D{{Key: "connectionStatus", Value: 1}})
	return err != nil || status.Lookup("authInfo", "authenticatedUsers", "0").IsZero()
}
