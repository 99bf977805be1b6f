package mariadb

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/go-mysql-org/go-mysql/client"
	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	mariadbengine "github.com/cubbydb/cubby/internal/engine/mariadb"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// upstream is a logged-in connection to the database.
type upstream struct {
	socket  net.Conn
	address dburl.URL
	id      uint32
	// setUp is the statements that put a fresh or a reset connection under the rule.
	setUp []string
}

func logIn(ctx context.Context, address dburl.URL, capabilities uint32) (*client.Conn, error) {
	route, err := mariadbengine.RouteTo(address)
	if err != nil {
		return nil, err
	}
	dialer := func(ctx context.Context, network, addr string) (net.Conn, error) {
		socket, err := new(net.Dialer).DialContext(ctx, network, addr)
		if deadline, ok := ctx.Deadline(); ok && err == nil {
			err = socket.SetDeadline(deadline)
		}
		return socket, err
	}
	for {
		conn, err := client.ConnectWithDialer(ctx, route.Network, route.Address, address.User, address.Password, address.Database, dialer, func(c *client.Conn) (err error) {
			c.SetTLSConfig(route.TLS)
			c.UnsetCapability(mysql.CLIENT_DEPRECATE_EOF | mysql.CLIENT_QUERY_ATTRIBUTES)
			for bit := uint32(1); bit != 0; bit <<= 1 {
				if capabilities&mirrored&bit != 0 {
					err = errors.Join(err, c.SetCapability(bit))
				}
			}
			return err
		})
		if err == nil || !route.TLSOptional || route.TLS == nil {
			return conn, err
		}
		route.TLS = nil
	}
}

func dial(ctx context.Context, address dburl.URL, h hello, rule gateway.Rule) (*upstream, error) {
	conn, err := logIn(ctx, address, h.capabilities)
	if refused, ok := errors.AsType[*mysql.MyError](err); ok {
		switch refused.Code {
		case mysql.ER_ACCESS_DENIED_ERROR, mysql.ER_DBACCESS_DENIED_ERROR:
			return nil, fmt.Errorf("%w: %w", gateway.ErrUpstreamLogin, err)
		case mysql.ER_USER_LIMIT_REACHED:
			return nil, gateway.Refusal("The database has too many connections for this grant.")
		}
	}
	if err != nil {
		return nil, err
	}
	u := &upstream{socket: conn.Conn.Conn, address: address, id: conn.GetConnectionID()}
	if err := u.prepare(conn, h.collation, rule); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return u, u.socket.SetDeadline(time.Time{})
}

func (u *upstream) prepare(conn *client.Conn, collation byte, rule gateway.Rule) error {
	found, err := conn.Execute(fmt.Sprint("SELECT character_set_name, collation_name FROM information_schema.collations WHERE id = ", collation))
	if err != nil {
		return err
	}
	names := "utf8mb4" // MySQL's default collation is unknown to MariaDB.
	if found.RowNumber() == 1 {
		charset, _ := found.GetString(0, 0)
		order, _ := found.GetString(0, 1)
		if names = charset + " COLLATE " + order; slices.Contains(unsafeCharsets, charset) {
			return rule.Refuse("the character set " + charset)
		}
	}
	u.setUp = []string{"SET NAMES " + names + ", sql_mode = REPLACE(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')"}
	if rule == gateway.ReadOnly {
		u.setUp = append(u.setUp, "SET SESSION TRANSACTION READ ONLY")
	}
	for _, statement := range u.setUp {
		if _, err := conn.Execute(statement); err != nil {
			return err
		}
	}
	return nil
}

// cancel ends the connection's statement from a second one, as the protocol requires.
func (u *upstream) cancel(ctx context.Context) {
	if conn, err := logIn(ctx, u.address, 0); err == nil {
		_, _ = conn.Execute(fmt.Sprint("KILL CONNECTION ", u.id)) // It may be gone already.
		_ = conn.Quit()
	}
}
