package postgres

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// maxSchemaBytes is where the server cuts a name off.
const maxSchemaBytes = 63

// unsafeInScript matches what could end a string, a comment or a format in an extension's script. The server pastes
// the schema's name into that wherever it is asked for, in double quotes.
var unsafeInScript = regexp.MustCompile(`["'$\\%\p{Cc}]|/\*|\*/`)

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
	if !canHoldExtension(planned.Schema) {
		return planned, fault.New(fault.Invalid,
			`The extension %s can only go into a schema of your own, with none of " ' $ \ %% /* */ in its name.`, request.Name)
	}
	return planned, nil
}

func canHoldExtension(schema string) bool {
	isServers := strings.HasPrefix(schema, "pg_") || schema == "information_schema"
	return !isServers && len(schema) <= maxSchemaBytes && utf8.ValidString(schema) && !unsafeInScript.MatchString(schema)
}

// explainAdding makes a fault of the server's refusal, whose message may name the tenant's objects.
func explainAdding(name string, err error) error {
	refused, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	const logged = "the server refused to add an extension, with code %s"
	switch {
	case hasCode(err, lockNotAvailable, deadlock):
		const message = "Cubby did not add %s, as another session is changing the schema. Let its transaction end, and try again."
		return fault.New(fault.Conflict, message, name).LoggedAs(logged, refused.Code)
	case !isExtensionsTrouble(refused):
		return outage(refused)
	case hasCode(err, duplicateObject, duplicateFunction, duplicateTable, uniqueViolation):
		const message = "Cubby did not add %s, as something in the database has a name that it needs: %.500s Rename or drop that."
		return fault.New(fault.Conflict, message, name, explanation(refused)).LoggedAs(logged, refused.Code)
	}
	return fault.New(fault.Conflict, "Cubby did not add %s. PostgreSQL says: %.500s", name, explanation(refused)).
		LoggedAs(logged, refused.Code)
}

// isExtensionsTrouble is false for a failure that may pass. A library that the server lacks does not.
func isExtensionsTrouble(refused *pgconn.PgError) bool {
	return !isOutage(refused) && (isObjectsTrouble(refused) || refused.Code == undefinedFile)
}
