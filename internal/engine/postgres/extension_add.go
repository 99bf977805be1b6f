package postgres

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// plainSchema matches the names that are safe in an extension's script, into which the server pastes them as text.
var plainSchema = regexp.MustCompile(`^[A-Za-z0-9_-]{1,63}$`)

// AddExtension implements engine.Extender.
func (e *Engine) AddExtension(
	ctx context.Context, t engine.Tenant, request engine.ExtensionRequest, allowed []string,
) (added bool, err error) {
	// Closing the connection rolls back whatever has not been committed.
	err = e.inDatabase(ctx, t.Database, func(admin *pgx.Conn) (err error) {
		added, err = addExtension(ctx, admin, t.User, request, allowed)
		return explainAdding(request.Name, err)
	})
	return added, e.failure("add an extension to "+t.Database, err)
}

func addExtension(
	ctx context.Context, admin *pgx.Conn, tenant string, request engine.ExtensionRequest, allowed []string,
) (bool, error) {
	catalog, err := readExtensionCatalog(ctx, admin, allowed)
	if err != nil {
		return false, err
	}
	planned, obstacle := catalog.plan(request)
	if obstacle != nil {
		return false, obstacle
	}
	if len(planned.Brings) == 0 {
		// The operator may have added it by hand, and left its tables closed.
		return false, shareExtensionTables(ctx, admin, request.Name, tenant)
	}
	err = newWorkshop(admin, tenant, planned.Schema).build(ctx, catalog.withRequirements(request.Name), planned.Brings)
	return err == nil, err
}

// plan settles a request's schema and what it brings, which is nothing if the extension is installed.
func (c extensionCatalog) plan(request engine.ExtensionRequest) (engine.ExtensionRequest, *fault.Error) {
	planned := engine.ExtensionRequest{Name: request.Name, Schema: request.Schema}
	if obstacle := c.obstacle(request.Name); obstacle != nil {
		return planned, obstacle
	}
	if c.isInstalled(request.Name) {
		return planned, nil
	}
	for _, name := range c.withRequirements(request.Name) {
		installedIn := c.offers[name].InstalledIn
		if installedIn == "" {
			planned.Brings = append(planned.Brings, name)
			continue
		}
		planned.Schema = cmp.Or(planned.Schema, installedIn)
		if planned.Schema != installedIn {
			return planned, fault.New(fault.Conflict, "The extension %s must go into the schema that holds %s.", request.Name, name)
		}
	}
	planned.Schema = cmp.Or(planned.Schema, defaultSchema)
	isServers := strings.HasPrefix(planned.Schema, "pg_") || planned.Schema == "information_schema"
	if isServers || !plainSchema.MatchString(planned.Schema) {
		return planned, fault.New(fault.Invalid,
			"The extension %s can only go into a schema of your own, named with letters, digits, _ and -.", request.Name)
	}
	return planned, nil
}

// explainAdding makes a fault of the server's refusal, whose message may name the tenant's objects.
func explainAdding(name string, err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	const logged = "the server refused to add an extension, with code %s"
	switch {
	case isOutage(refused):
		return outage(refused)
	case hasCode(err, lockNotAvailable, deadlock):
		const message = "Cubby did not add %s, as another session is changing the schema. Let its transaction end, and try again."
		return fault.New(fault.Conflict, message, name).LoggedAs(logged, refused.Code)
	case hasCode(err, duplicateObject, duplicateFunction, duplicateTable, uniqueViolation):
		const message = "Cubby did not add %s, as something in the database has a name that it needs: %.500s Rename or drop that."
		return fault.New(fault.Conflict, message, name, explanation(refused)).LoggedAs(logged, refused.Code)
	}
	return fault.New(fault.Conflict, "Cubby did not add %s. PostgreSQL says: %.500s", name, explanation(refused)).
		LoggedAs(logged, refused.Code)
}

// RemoveExtension implements engine.Extender. Nothing cascades, so nothing of the tenant's goes with it.
func (e *Engine) RemoveExtension(ctx context.Context, t engine.Tenant, request engine.ExtensionRequest) error {
	err := e.inDatabase(ctx, t.Database, func(admin *pgx.Conn) error {
		var drops []string
		for _, name := range slices.Backward(request.Brings) {
			drops = append(drops, "DROP EXTENSION IF EXISTS "+identifier(name))
		}
		if err := execAll(ctx, admin, drops...); err != nil {
			return refusal(err)
		}
		if request.NewSchema {
			err := execAll(ctx, admin, "DROP SCHEMA IF EXISTS "+identifier(request.Schema))
			if err != nil && !hasCode(err, dependentObjects) {
				return refusal(err)
			}
		}
		// The extension's dead rows in the catalog would count against the quota.
		return refusal(execAll(ctx, admin, "VACUUM pg_proc, pg_depend, pg_description"))
	})
	return e.failure("remove an extension from "+t.Database, err)
}
