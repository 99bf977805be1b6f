package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/dburl"
	postgresengine "github.com/cubbydb/cubby/internal/engine/postgres"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// dial logs in to the database with the client's start-up parameters, and takes the socket over from the driver.
func dial(ctx context.Context, address dburl.URL, startup map[string]string, rule gateway.Rule) (*pgconn.HijackedConn, error) {
	config, err := pgconn.ParseConfig(address.Encode())
	if err != nil {
		return nil, errors.New("the database's URL is not valid")
	}
	config.RuntimeParams, err = startupSettings(startup, rule)
	if err != nil {
		return nil, err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, classifyLoginError(err)
	}
	if err := conn.SyncConn(ctx); err != nil {
		return nil, errors.Join(err, conn.Close(ctx))
	}
	return conn.Hijack()
}

// badSetting is the server's refusal of one of the client's own start-up settings.
type badSetting struct {
	gateway.Refusal
	code string
}

func (b badSetting) Unwrap() error { return b.Refusal }

// classifyLoginError picks out the failures that the gateway can repair, and those that the client is told of.
func classifyLoginError(err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	switch refused.Code {
	case invalidPassword, invalidAuthorization, insufficientPrivilege:
		return fmt.Errorf("%w: %w", gateway.ErrUpstreamLogin, err)
	case invalidParameterValue, undefinedObject, cantChangeRuntimeParam:
		return badSetting{Refusal: gateway.Refusal(refused.Message), code: refused.Code}
	case tooManyConnections:
		if postgresengine.IsLoginFull(refused) {
			return gateway.ErrGrantFull
		}
		return gateway.ErrServerFull
	default:
		return err
	}
}
