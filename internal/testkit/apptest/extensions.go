package apptest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
)

// AddExtension is the call that adds an extension.
const AddExtension Call = "AddExtension"

// WithSuperuser makes Cubby a superuser on PostgreSQL, as it is on a local server.
func WithSuperuser() Option {
	return func(o *options) { o.superuser = true }
}

func superuserEndpoint(t testing.TB) fleet.Endpoint {
	t.Helper()
	admin, err := dburl.Parse(shared.postgres.SuperURL)
	require.NoError(t, err)
	endpoint, err := fleet.NewEndpoint(engine.Postgres, admin, shared.postgres.Host, shared.postgres.Port)
	require.NoError(t, err)
	t.Cleanup(endpoint.Engine.Close)
	return endpoint
}

// These methods implement engine.Extender, for an engine whose kind has extensions.

func (e *Engine) Extensions(ctx context.Context, t engine.Tenant, allowed []string) ([]engine.Extension, error) {
	return e.Engine.(engine.Extender).Extensions(ctx, t, allowed)
}

func (e *Engine) AddExtension(
	ctx context.Context, t engine.Tenant, request engine.ExtensionRequest, allowed []string,
) (added bool, err error) {
	err = e.call(ctx, AddExtension, func() (err error) {
		added, err = e.Engine.(engine.Extender).AddExtension(ctx, t, request, allowed)
		return err
	})
	return added, err
}

func (e *Engine) RemoveExtension(ctx context.Context, t engine.Tenant, request engine.ExtensionRequest) error {
	return e.Engine.(engine.Extender).RemoveExtension(ctx, t, request)
}
