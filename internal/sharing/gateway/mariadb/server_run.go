package mariadb

import (
	"github.com/go-mysql-org/go-mysql/client"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// A connection's number holds on one server until it restarts, and a registered host may lead to several servers.

// runQuery names a server and its run. The high bits of UUID_SHORT are the server's id and the second that it started.
const runQuery = "SELECT CONCAT_WS(' ', @@hostname, @@port, UUID_SHORT() >> 24)"

const errOtherServer gateway.Refusal = "That connection is to another server than this one, so its query was not stopped."

// runOf is empty for a server that does not say.
func runOf(conn *client.Conn) string {
	found, err := conn.Execute(runQuery)
	if err != nil {
		return ""
	}
	run, _ := found.GetString(0, 0)
	return run
}

// knowsNumbersOf reports whether a number from that run of a server is safe in a KILL on this one.
func (u *upstream) knowsNumbersOf(run string) bool {
	return u.hasOwnLogin || u.run == run
}
