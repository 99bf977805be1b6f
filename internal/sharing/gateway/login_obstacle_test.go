package gateway_test

import (
	"context"
	"fmt"
	"testing"

	mysqlclient "github.com/go-mysql-org/go-mysql/client"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
	"github.com/cubbydb/cubby/internal/sharing/gateway/mariadb"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestAFullServerOrGatewayIsReportedAsOne(t *testing.T) {
	s := newSharing(t)
	r := s.startWith(t, setup{protocol: mariadb.Protocol{}})
	s.MariaDB.Intercept(apptest.Admit, func(context.Context, func() error) error {
		return fmt.Errorf("add a login: %w", engine.ErrServerFull)
	})
	p := s.share(t)

	_, err := mysqlclient.Connect(r.address, p.Login, p.password, "")
	assert.ErrorContains(t, err, "ERROR 1040")

	_, err = r.Full().Claim(t.Context(), p.Login)
	require.Error(t, err)
	assert.Equal(t, gateway.ServerFull, gateway.ObstacleOf(err))
}
