package gateway_test

import (
	"cmp"
	"context"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

const logBudget = 1 << 30

func TestMain(m *testing.M) { apptest.Main(m) }

// sharing is an owner, a database, and someone to share it with.
type sharing struct {
	*apptest.World
	admin, owner, guest caller.Caller
	db                  database.Revealed
}

// newSharing is on MariaDB, where a database and its logins cost least. The gateway's rules are the same on every engine.
func newSharing(t *testing.T, opts ...apptest.Option) sharing {
	return newSharingOn(t, engine.MariaDB, append(opts, apptest.WithMariaDB())...)
}

func newSharingOn(t *testing.T, kind engine.Kind, opts ...apptest.Option) sharing {
	w := apptest.New(t, opts...)
	s := sharing{World: w, admin: w.NewAdmin(t), owner: w.NewUser(t), guest: w.NewUser(t)}
	s.db = w.NewDatabase(t, s.owner, kind)
	return s
}

// pass is a grant, with what its grantee says to log in.
type pass struct {
	store.Grant
	password, database string
}

// term changes a request for a grant.
type term func(*grant.Request)

func readOnly(r *grant.Request) { r.Level = engine.Read }
func maxQueries(n int64) term   { return func(r *grant.Request) { r.MaxQueries = &n } }
func maxBytes(n int64) term     { return func(r *grant.Request) { r.MaxBytes = &n } }

// share lets the guest write for an hour, with rows captured, unless the terms say otherwise.
func (s sharing) share(t *testing.T, terms ...term) pass {
	t.Helper()
	req := grant.Request{
		UserID:      s.guest.Account.ID,
		DatabaseID:  s.db.ID,
		Level:       engine.Write,
		ExpiresAt:   new(time.Now().Add(time.Hour)),
		CaptureRows: true,
	}
	for _, change := range terms {
		change(&req)
	}
	g, err := s.Grants.Create(t.Context(), s.admin, req)
	require.NoError(t, err)
	_, password, err := s.App.Logins.ByLogin(t.Context(), g.Login)
	require.NoError(t, err)
	return pass{Grant: g, password: password}
}

// registered registers the database again as an outside one, and has a grant be on that.
func (s sharing) registered(t *testing.T) term {
	t.Helper()
	login := s.db.Login
	db, err := s.External.Register(t.Context(), s.admin, external.Change{
		Name: new(id.New().String()), Engine: new(string(login.Kind)), Host: &login.Host, Port: &login.Port,
		DatabaseName: &login.Database, Username: &login.User, Password: &login.Password,
	})
	require.NoError(t, err)
	return func(r *grant.Request) { r.DatabaseID = db.ID }
}

func (s sharing) revoke(t *testing.T, p pass) {
	t.Helper()
	require.NoError(t, s.Grants.Revoke(t.Context(), s.admin, p.ID))
}

func (s sharing) reread(t *testing.T, p pass) store.Grant {
	t.Helper()
	g, err := s.Grants.Get(t.Context(), s.admin, p.ID)
	require.NoError(t, err)
	return g
}

// breakTable makes all that needs one of the store's tables fail, until mend is called.
func (s sharing) breakTable(t *testing.T, table string) (mend func()) {
	t.Helper()
	s.ExecInStore(t, "ALTER TABLE "+table+" RENAME TO away")
	return func() { s.ExecInStore(t, "ALTER TABLE away RENAME TO "+table) }
}

// connections gives the log's connections, oldest first. Stop the replicas first, so that it is whole.
func (s sharing) connections(t *testing.T) []store.Connection {
	t.Helper()
	found, err := s.Store.Connections(t.Context(), store.GrantScope{}, store.Page{Limit: 1000})
	require.NoError(t, err)
	slices.Reverse(found)
	return found
}

// queries is like connections, for statements.
func (s sharing) queries(t *testing.T) []store.Query {
	t.Helper()
	filter := store.LogFilter{Page: store.Page{Limit: 1000}}
	found, err := s.Store.LoggedQueries(t.Context(), filter, 2*querylog.MaxTextBytes)
	require.NoError(t, err)
	slices.Reverse(found)
	return found
}

// replica is a running gateway with a spool of its own.
type replica struct {
	*gateway.Gateway
	protocol *lineProtocol
	address  string
	spoolDir string
	// stop returns once the log is in the store.
	stop func()
}

// setup is how a replica differs from the usual one.
type setup struct {
	// kind is the database's engine, and dial is dialNothing, unless they are set.
	kind engine.Kind
	dial gateway.Dial
	// protocol, if set, is spoken in place of lineProtocol.
	protocol gateway.Protocol
	// ticking has the watch make its own rounds. Without it, there are only those that the test asks for.
	ticking bool
}

func (s sharing) start(t *testing.T) *replica {
	t.Helper()
	return s.startWith(t, setup{})
}

func (s sharing) startWith(t *testing.T, with setup) *replica {
	t.Helper()
	if with.dial == nil {
		with.dial = dialNothing
	}
	r := &replica{protocol: &lineProtocol{dial: with.dial}, spoolDir: t.TempDir()}
	log := apptest.Logger(t)
	spool, err := querylog.OpenSpool(t.Context(), r.spoolDir, s.Store, log)
	require.NoError(t, err)
	options := gateway.Options{LogBudget: logBudget, StoreDisk: s.App.Disks.StoreVolume}
	r.Gateway = gateway.New(s.Store, s.App.Logins, spool, options, log)

	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	r.address = listener.Addr().String()
	entrance := gateway.Entrance{Kind: cmp.Or(with.kind, s.db.Engine), Protocol: r.protocol, Listener: listener}
	if with.protocol != nil {
		entrance.Protocol = with.protocol
	}

	run := r.RunWithoutTicker
	if with.ticking {
		run = r.Run
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { run(ctx, []gateway.Entrance{entrance}) })
	r.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(r.stop)
	return r
}

// review runs a round of the watch, as if the round before it had just succeeded.
func (r *replica) review(t *testing.T) { r.WatchOnce(t.Context(), time.Now()) }
