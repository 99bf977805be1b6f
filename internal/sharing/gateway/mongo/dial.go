package mongo

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

const (
	// memberTimeout keeps a member that is silent from using up the time of the others.
	memberTimeout = 3 * time.Second
	// electionPause is the time between two searches for a primary.
	electionPause = 250 * time.Millisecond
	// maxMembers is MongoDB's limit on a replica set.
	maxMembers = 50
)

var errNoPrimary = errors.New("no primary was found")

// role is what a server says of itself. Only the members of a replica set give more than IsPrimary.
type role struct {
	IsPrimary bool     `bson:"ismaster"`
	Set       string   `bson:"setName"`
	Primary   string   `bson:"primary"`
	Members   []string `bson:"hosts"`
}

func askRole(conn net.Conn) (role, error) {
	var said role
	reply, err := ask(conn, "admin", bson.D{{Key: "isMaster", Value: 1}})
	if err != nil {
		return said, err
	}
	err = bson.Unmarshal(reply, &said)
	return said, err
}

// dial logs in to the primary. The driver's own connections hold each reply whole, so the
// gateway has a plain one.
func dial(ctx context.Context, address dburl.URL) (*upstream, error) {
	settings := options.Client().ApplyURI(address.Encode())
	if err := settings.Validate(); err != nil || len(settings.Hosts) == 0 || settings.Auth == nil {
		return nil, errors.New("the database's URL is not valid, or DNS does not know its name")
	}
	if strings.HasSuffix(address.Scheme, "+srv") {
		// DNS shuffles routers, and a cursor can only be continued on the one that opened it.
		slices.Sort(settings.Hosts)
	}
	u := &upstream{settings: settings}
	return u, u.connect(ctx)
}

// connect waits out an election, for as long as the context allows.
func (u *upstream) connect(ctx context.Context) error {
	for {
		err := u.tryEachHost(ctx)
		if !errors.Is(err, errNoPrimary) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(electionPause):
		}
	}
}

// tryEachHost goes first to whichever host was last named as the primary. It fails with errNoPrimary
// if a replica set answers and has none.
func (u *upstream) tryEachHost(ctx context.Context) error {
	var tried []string
	var failures []error
	for len(tried) < len(u.settings.Hosts)+maxMembers {
		hosts := slices.Concat([]string{u.role.Primary}, u.settings.Hosts, u.role.Members)
		next := slices.IndexFunc(hosts, func(host string) bool { return host != "" && !slices.Contains(tried, host) })
		if next < 0 {
			break
		}
		tried = append(tried, hosts[next])
		err := u.tryHost(ctx, hosts[next])
		if err == nil || errors.Is(err, gateway.ErrUpstreamLogin) {
			return err
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func (u *upstream) tryHost(ctx context.Context, host string) error {
	conn, err := u.reach(ctx, host)
	if err != nil {
		return err
	}
	if err := whileAllowed(ctx, conn, func() error { return logIn(conn, u.settings.Auth) }); err != nil {
		return errors.Join(err, conn.Close())
	}
	u.conn = conn
	return nil
}

// reach connects to a host if it is the primary. If the URL asks for a direct connection, any role will do.
func (u *upstream) reach(ctx context.Context, host string) (net.Conn, error) {
	if hasOthers := len(u.settings.Hosts) > 1 || u.follows(); hasOthers {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, memberTimeout)
		defer cancel()
	}
	dialContext := new(net.Dialer).DialContext
	if u.settings.TLSConfig != nil {
		dialContext = (&tls.Dialer{Config: u.settings.TLSConfig}).DialContext
	}
	conn, err := dialContext(ctx, "tcp", withPort(host))
	if err != nil {
		return nil, err
	}
	if err := whileAllowed(ctx, conn, func() error { return u.checkRole(conn) }); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}

// checkRole asks a server for its role, and fails unless commands should go to it.
func (u *upstream) checkRole(conn net.Conn) error {
	said, err := askRole(conn)
	if err != nil {
		return err
	}
	if wanted := u.settings.ReplicaSet; wanted != nil && said.Set != *wanted {
		return errors.New("a host is not in the URL's replica set")
	}
	if u.isDirect() {
		u.role = role{Set: said.Set} // No other host is to be tried.
		return nil
	}
	u.role = said
	if !said.IsPrimary {
		return errNoPrimary
	}
	return nil
}

// whileAllowed closes a connection if the context ends during an exchange on it.
func whileAllowed(ctx context.Context, conn net.Conn, exchange func() error) error {
	detach := context.AfterFunc(ctx, func() { _ = conn.Close() })
	err := exchange()
	if !detach() {
		return ctx.Err()
	}
	return err
}

func withPort(host string) string {
	if _, _, err := net.SplitHostPort(host); err != nil {
		return host + ":" + strconv.Itoa(engine.Mongo.DefaultPort())
	}
	return host
}
