package gateway

import (
	"errors"
	"fmt"

	"github.com/cubbydb/cubby/internal/engine"
)

// Refusal is a reason that the client is told.
type Refusal string

// The reasons for which the gateway itself refuses a statement or ends a session. Those that follow
// from a grant's status come from grant.Reason.
const (
	errQueryLimit Refusal = "This grant has reached its limit of queries."
	errByteLimit  Refusal = "This grant has reached its limit of bytes."
	errLogBudget  Refusal = "The log budget of this database's owner is used up, " +
		"so its grants are refused until older entries expire."
	errLogDisk Refusal = "The server is low on disk space for the query log, " +
		"so this owner's grants are refused until there is room."
	errLogBroken   Refusal = "The gateway cannot write its log, and runs nothing without it."
	errRuleChanged Refusal = "The server's disk space or the owner's storage quota has changed what this grant may do. " +
		"Connect again."
	errUnconfirmed   Refusal = "The gateway cannot confirm this grant right now."
	errDatabaseLost  Refusal = "The database closed the connection."
	errShuttingDown  Refusal = "Cubby is shutting down."
	errWrongPassword Refusal = "The password was wrong."
	errGatewayFull   Refusal = "The gateway has too many connections. Try again in a moment."
)

// The reasons for which a database turns the gateway's login away for now.
const (
	ErrGrantFull  Refusal = "The database has too many connections for this grant."
	ErrServerFull Refusal = "The database's server has too many connections. Try again in a moment."
)

// ErrChannelBinding refuses a client whose TLS session does not end at the gateway.
const ErrChannelBinding Refusal = "The channel binding check failed, so the password was not checked. " +
	"If a proxy that you trust ends TLS in front of the gateway, connect with channel_binding=disable."

// ErrTooLarge refuses a message that is longer than MaxMessageBytes.
var ErrTooLarge = Refusef("The gateway takes at most %d MiB in one message: a statement, or its parameters.", MaxMessageBytes>>20)

func (r Refusal) Error() string { return string(r) }

// Refusef makes a Refusal.
func Refusef(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

// Explain is what a client is told about err. Only a Refusal is quoted: others may name hosts and logins.
func Explain(err error) string {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return string(refusal)
	}
	if errors.Is(err, engine.ErrServerFull) {
		return string(ErrServerFull)
	}
	return "The gateway cannot reach the database right now. Try again in a moment."
}
