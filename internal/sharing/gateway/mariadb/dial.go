package mariadb

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/client"
	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	mariadbengine "github.com/cubbydb/cubby/internal/engine/mariadb"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// cancelPause is the time between two attempts to log in and stop a statement.
const cancelPause = 100 * time.Millisecond

// cancelAttempts bounds the logins that look for a connection's server among several behind one host.
const cancelAttempts = 8

// upstream is a logged-in connection to the database.
type upstream struct {
	socket  net.Conn
	address dburl.URL
	// id is the server's number for the connection.
	id uint32
	// run names the server, and changes when it restarts.
	run gateway.ServerRun
	// hasOwnLogin is set if the login serves one grant alone, so that the server refuses a KILL of anyone else.
	hasOwnLogin bool
	// setUp is the statements that put a fresh or a reset connection under the rule.
	setUp []string
}

// dial logs in to the database as the client's hello asks, and takes the socket over from the driver.
func dial(ctx context.Context, address dburl.URL, h hello, rule gateway.Rule) (*upstream, error) {
	conn, err := logIn(ctx, address, h.capabilities)
	if err != nil {
		return nil, classifyLoginError(err)
	}
	setUp, err := applyRule(conn, h.collation, rule)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	run := runOf(conn)
	socket := conn.Conn.Conn
	if err := socket.SetDeadline(time.Time{}); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &upstream{socket: socket, address: address, id: conn.GetConnectionID(), run: run, setUp: setUp}, nil
}

// cancel ends the connection's statement from a second one, as the protocol requires.
func (u *upstream) cancel(ctx context.Context) {
	for range cancelAttempts {
		if wrongServer := u.tryCancel(ctx); !wrongServer {
			return
		}
	}
}

func (u *upstream) tryCancel(ctx context.Context) (wrongServer bool) {
	conn, err := logIn(ctx, u.address, 0)
	// A grant that has all its connections gets room as the idle ones close. The context's end fails a login too.
	for errors.Is(classifyLoginError(err), gateway.ErrGrantFull) {
		time.Sleep(cancelPause)
		conn, err = logIn(ctx, u.address, 0)
	}
	if err != nil {
		return false
	}
	defer func() { _ = conn.Quit() }()
	if !u.knowsNumbersOf(runOf(conn)) {
		return true
	}
	_, _ = conn.Execute(fmt.Sprintf("KILL CONNECTION %d", u.id)) // It may be gone already.
	return false
}

// classifyLoginError picks out the failures that the gateway can repair, and those that the client is told of.
func classifyLoginError(err error) error {
	refused, ok := errors.AsType[*mysql.MyError](err)
	if !ok {
		return err
	}
	switch refused.Code {
	case mysql.ER_ACCESS_DENIED_ERROR, mysql.ER_DBACCESS_DENIED_ERROR:
		return fmt.Errorf("%w: %w", gateway.ErrUpstreamLogin, err)
	case mysql.ER_USER_LIMIT_REACHED, mysql.ER_TOO_MANY_USER_CONNECTIONS:
		return gateway.ErrGrantFull
	case mysql.ER_CON_COUNT_ERROR:
		return gateway.ErrServerFull
	default:
		return err
	}
}

// logIn tries again without TLS if the URL makes that optional.
func logIn(ctx context.Context, address dburl.URL, capabilities uint32) (*client.Conn, error) {
	route, err := mariadbengine.RouteTo(address)
	if err != nil {
		return nil, err
	}
	conn, err := logInBy(ctx, route, address, capabilities)
	if err != nil && route.TLS != nil && route.TLSOptional {
		route.TLS = nil
		return logInBy(ctx, route, address, capabilities)
	}
	return conn, err
}

func logInBy(ctx context.Context, route mariadbengine.Route, address dburl.URL, capabilities uint32) (*client.Conn, error) {
	configure := func(conn *client.Conn) error {
		conn.SetTLSConfig(route.TLS)
		return mirrorCapabilities(conn, capabilities)
	}
	return client.ConnectWithDialer(
		ctx, route.Network, route.Address, address.User, address.Password, address.Database, dialWithDeadline, configure,
	)
}

// mirrorCapabilities makes the server's packets the ones that a client with these capabilities expects.
func mirrorCapabilities(conn *client.Conn, capabilities uint32) error {
	conn.UnsetCapability(mysql.CLIENT_DEPRECATE_EOF | mysql.CLIENT_QUERY_ATTRIBUTES)
	// The driver takes one capability at a time.
	for bit := uint32(1); bit != 0; bit <<= 1 {
		if capabilities&mirrored&bit == 0 {
			continue
		}
		if err := conn.SetCapability(bit); err != nil {
			return err
		}
	}
	return nil
}

// dialWithDeadline puts the context's deadline on the socket, so that it bounds the login too.
func dialWithDeadline(ctx context.Context, network, address string) (net.Conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	deadline, _ := ctx.Deadline() // Without one this is the zero time, which sets none.
	if err := socket.SetDeadline(deadline); err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	return socket, nil
}

// applyRule makes the server read text as the guard does, and keep a read-only grant so. It gives
// the statements that it ran.
func applyRule(conn *client.Conn, collation byte, rule gateway.Rule) ([]string, error) {
	names, err := namesFor(conn, collation, rule)
	if err != nil {
		return nil, err
	}
	setUp := []string{"SET NAMES " + names + ", sql_mode = REPLACE(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')"}
	if rule == gateway.ReadOnly {
		setUp = append(setUp, "SET SESSION TRANSACTION READ ONLY")
	}
	for _, statement := range setUp {
		if _, err := conn.Execute(statement); err != nil {
			return nil, err
		}
	}
	return setUp, nil
}

// namesFor spells the id of the client's collation as SET NAMES takes it.
func namesFor(conn *client.Conn, collation byte, rule gateway.Rule) (string, error) {
	const lookUp = "SELECT character_set_name, collation_name FROM information_schema.collations WHERE id = %d"
	found, err := conn.Execute(fmt.Sprintf(lookUp, collation))
	if err != nil {
		return "", err
	}
	if found.RowNumber() != 1 {
		return "utf8mb4", nil // MySQL's default collation is unknown to MariaDB.
	}
	charset, _ := found.GetString(0, 0)
	name, _ := found.GetString(0, 1)
	if slices.Contains(unsafeCharsets, charset) {
		return "", rule.Refuse("the character set " + charset)
	}
	// MariaDB takes these for the character set alone, whose default collation depends on the version.
	isGeneral := collation == utf8mb4General || collation == utf8mb3General
	if isGeneral && strings.Contains(conn.GetServerVersion(), "MariaDB") {
		return charset, nil
	}
	return charset + " COLLATE " + name, nil
}
