package mariadb

import (
	"strings"

	"github.com/go-mysql-org/go-mysql/client"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// A connection's number holds on one server until it restarts, and a registered host may lead to several servers.

const errOtherServer gateway.Refusal = "That connection is to another server than this one, so its query was not stopped."

// runOf goes by nothing that a grantee can change.
func runOf(conn *client.Conn) gateway.ServerRun {
	server, err := conn.Execute("SELECT CONCAT_WS(' ', @@hostname, @@port, @@server_id), UNIX_TIMESTAMP()")
	if err != nil {
		return gateway.ServerRun{}
	}
	status, err := conn.Execute("SHOW GLOBAL STATUS LIKE 'Uptime'")
	if err != nil {
		return gateway.ServerRun{}
	}
	name, _ := server.GetString(0, 0)
	now, _ := server.GetInt(0, 1)
	uptime, _ := status.GetInt(0, 1)
	return gateway.ServerRun{Server: strings.Clone(name), Started: now - uptime}
}

// knowsNumbersOf reports whether a number from that run of a server is safe in a KILL on this one.
func (u *upstream) knowsNumbersOf(run gateway.ServerRun) bool {
	return u.hasOwnLogin || u.run.Is(run)
}
