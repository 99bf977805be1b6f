package postgres

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"sync"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// cancelSecretBytes is fixed by version 3.0 of the protocol.
const cancelSecretBytes = 4

// cancelKeys maps the key that each client was given to its connection upstream. A client cancels
// its statement by sending that key on a second connection.
type cancelKeys struct {
	upstreams sync.Map
}

// issue makes a key of the gateway's own, so that the server's secret stays here.
func (c *cancelKeys) issue(upstream *pgconn.PgConn) *pgproto3.BackendKeyData {
	key := &pgproto3.BackendKeyData{ProcessID: upstream.PID(), SecretKey: make([]byte, cancelSecretBytes)}
	_, _ = rand.Read(key.SecretKey)
	c.upstreams.Store(asSent(key), upstream)
	return key
}

func (c *cancelKeys) withdraw(key *pgproto3.BackendKeyData) {
	c.upstreams.Delete(asSent(key))
}

// cancel passes a client's request on. The protocol has no answer to it, whatever the outcome.
func (c *cancelKeys) cancel(ctx context.Context, sentKey []byte) {
	upstream, known := c.upstreams.Load(string(sentKey))
	if !known {
		return
	}
	ctx, stop := context.WithTimeout(ctx, gateway.LoginTimeout)
	defer stop()
	_ = upstream.(*pgconn.PgConn).CancelRequest(ctx)
}

// asSent spells a key as a request to cancel has it.
func asSent(key *pgproto3.BackendKeyData) string {
	return string(binary.BigEndian.AppendUint32(nil, key.ProcessID)) + string(key.SecretKey)
}
