package gateway_test

import (
	"fmt"
	"testing"

	mysqlclient "github.com/go-mysql-org/go-mysql/client"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway/mariadb"
)

func TestAnotherReplicaStopsOnlyWhatTheServerKnowsToBeTheGrants(t *testing.T) {
	s := newSharing(t)
	here := s.startWith(t, setup{protocol: mariadb.Protocol{}})
	there := s.startWith(t, setup{protocol: mariadb.Protocol{}})
	connect := func(r *replica, p pass) *mysqlclient.Conn {
		conn, err := mysqlclient.Connect(r.address, p.Login, p.password, "")
		require.NoError(t, err)
		t.Cleanup(func() { conn.Close() })
		return conn
	}

	for _, p := range []pass{s.share(t), s.share(t, s.registered(t))} {
		victim, killer := connect(here, p), connect(there, p)
		_, err := killer.Execute(fmt.Sprintf("KILL %d", victim.GetConnectionID()))
		assert.ErrorContains(t, err, "ERROR 1094", "a greeting's id means nothing at another replica")

		found, err := victim.Execute("SELECT CONNECTION_ID()")
		require.NoError(t, err)
		id, err := found.GetInt(0, 0)
		require.NoError(t, err)
		_, err = killer.Execute(fmt.Sprintf("KILL %d", id))
		assert.Equal(t, p.Registered, err != nil, "%v", err)
		assert.Equal(t, p.Registered, victim.Ping() == nil)
	}
}
