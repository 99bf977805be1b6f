package mariadb

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// A client's KILL never reaches the server as it was written. The gateway works out which
// connection is meant, and sends a KILL of its own if that is one of the same grant's.

const (
	// firstGreetingID keeps the gateway's numbers clear of a server's, and within the signed integer that JDBC reads.
	firstGreetingID   = 1 << 30
	connectionIDBytes = 4

	// doNothing is answered as a KILL that succeeds is.
	doNothing = "DO 0"
)

var errKillForm = gateway.Refusal("The gateway takes KILL only by itself, as KILL [QUERY | CONNECTION] and a connection's id.")

// newGreetingID numbers a client, which is greeted before it has a connection upstream. The number
// is random, so that on another replica it names nobody.
func newGreetingID() uint32 { return firstGreetingID + rand.Uint32N(firstGreetingID) }

// kill is a request to stop a connection's statement, or to end the connection.
type kill struct {
	queryOnly bool
	// soft spares an operation that cannot be undone.
	soft bool
	// The target is the connection that asks, or the statement's parameter, or else id.
	isSelf, isParameter bool
	id                  uint64
}

// parseKill reads KILL [HARD | SOFT] [CONNECTION | QUERY], and then a number, a placeholder or CONNECTION_ID().
func parseKill(s sqltext.Statement) (*kill, error) {
	at := 1
	k := kill{soft: s.At(at).Is("soft")}
	if s.At(at).Is("hard", "soft") {
		at++
	}
	k.queryOnly = s.At(at).Is("query")
	if s.At(at).Is("query", "connection") {
		at++
	}
	target, left := s.At(at), len(s.Tokens)-at
	id, isID := parseID(target.Value)
	switch {
	case left == 1 && target.Is("?"):
		k.isParameter = true
	case left == 1 && isID:
		k.id = id
	case left == 3 && target.Is("connection_id") && s.Has("(", ")"):
		k.isSelf = true
	default:
		return nil, errKillForm
	}
	return &k, nil
}

// parseID also takes a whole number that is spelt as a float, as JavaScript's drivers send one.
func parseID(text string) (uint64, bool) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || number < 0 || number > math.MaxUint32 || number != math.Trunc(number) {
		return 0, false
	}
	return uint64(number), true
}

// standIn is prepared in a KILL's place. It has as many parameters, and does nothing.
func (k kill) standIn() string {
	if k.isParameter {
		return "DO ?"
	}
	return doNothing
}

// target gives the number of the connection that is meant. parameters are as the log keeps them.
func (k kill) target(self uint32, parameters []byte) (uint64, bool) {
	if k.isSelf {
		return uint64(self), true
	}
	if !k.isParameter {
		return k.id, true
	}
	var given querylog.Parameters
	if err := json.Unmarshal(parameters, &given); err != nil || len(given.Values) != 1 || given.Values[0] == nil {
		return 0, false
	}
	return parseID(*given.Values[0])
}

func (k kill) statementFor(serverID uint64) string {
	strength, scope := "", "CONNECTION"
	if k.soft {
		strength = "SOFT "
	}
	if k.queryOnly {
		scope = "QUERY"
	}
	return fmt.Sprintf("KILL %s%s %d", strength, scope, serverID)
}
