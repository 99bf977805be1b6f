package postgres

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// statementStatistics works only on a server that has loaded it at its start. It holds no data.
const statementStatistics = "pg_stat_statements"

var _ engine.Extender = (*Engine)(nil)

// offer is an extension whose files the server has.
type offer struct {
	Name, Description, Version string
	// Trusted is set if a tenant may create it.
	Trusted  bool
	Requires []string
	// FixedSchema is set if it insists on a schema of its own choosing.
	FixedSchema bool
	// InstalledIn is its schema in this database, or empty.
	InstalledIn string
}

// offersQuery leaves out of the requirements the language that every database has.
const offersQuery = `
	SELECT name, coalesce(a.comment, ''), coalesce(installed_version, default_version), trusted OR NOT superuser,
	       array_remove(coalesce(requires::text[], '{}'), 'plpgsql'), schema IS NOT NULL,
	       coalesce((SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = name), '')
	FROM pg_available_extensions a JOIN pg_available_extension_versions v USING (name)
	WHERE version = default_version`

// extensionCatalog is what a server offers to one database.
type extensionCatalog struct {
	offers  map[string]offer
	allowed []string

	superuser, preloadsStatistics bool
}

func readExtensionCatalog(ctx context.Context, admin *pgx.Conn, allowed []string) (extensionCatalog, error) {
	offers, err := queryRows[offer](ctx, admin, offersQuery)
	if err != nil {
		return extensionCatalog{}, err
	}
	c := extensionCatalog{offers: map[string]offer{}, allowed: allowed}
	for _, o := range offers {
		c.offers[o.Name] = o
	}
	const query = `
		SELECT current_setting('is_superuser')::bool, EXISTS (SELECT FROM pg_settings WHERE name = 'pg_stat_statements.max')`
	err = admin.QueryRow(ctx, query).Scan(&c.superuser, &c.preloadsStatistics)
	return c, err
}

// withRequirements lists an extension after all that it needs.
func (c extensionCatalog) withRequirements(name string) []string {
	var ordered []string
	seen := map[string]bool{}
	var visit func(string)
	visit = func(name string) {
		if seen[name] {
			return
		}
		seen[name] = true
		for _, required := range c.offers[name].Requires {
			visit(required)
		}
		ordered = append(ordered, name)
	}
	visit(name)
	return ordered
}

func (c extensionCatalog) isForbidden(name string) bool {
	return slices.ContainsFunc(c.withRequirements(name), engine.IsForbiddenExtension)
}

func (c extensionCatalog) isInstalled(name string) bool { return c.offers[name].InstalledIn != "" }

// obstacle says why an extension cannot be added, or gives nil.
func (c extensionCatalog) obstacle(name string) *fault.Error {
	if c.isForbidden(name) {
		return forbiddenExtension(name)
	}
	if !slices.Contains(c.allowed, name) {
		return c.notAllowed(name)
	}
	for _, needed := range c.withRequirements(name) {
		o, found := c.offers[needed]
		switch {
		case !found:
			return fault.New(fault.Conflict, "This database's server does not have %s. An admin can install its package.", needed)
		case !o.Trusted && !c.isInstalled(needed) && !slices.Contains(c.allowed, needed):
			return fault.New(fault.Conflict, "The extension %s needs %s, which is not on this Cubby's list.", name, needed)
		case o.FixedSchema:
			return fault.New(fault.Conflict, "The extension %s insists on a schema of its own, which Cubby cannot set up.", needed)
		}
	}
	if !c.superuser {
		return fault.New(fault.Conflict, "Adding %s takes a superuser, and Cubby's login on this database's server is not one.", name)
	}
	if name == statementStatistics && !c.preloadsStatistics {
		return fault.New(fault.Conflict, "This database's server does not have %s in its shared_preload_libraries.", name)
	}
	return nil
}

func (c extensionCatalog) notAllowed(name string) *fault.Error {
	if c.offers[name].Trusted {
		return fault.Field("name", "The extension %s is not on this Cubby's list, but you can run CREATE EXTENSION yourself.", name)
	}
	return fault.Field("name", "The extension %s is not on this Cubby's list. An admin can add it to CUBBY_EXTENSIONS.", name)
}

func forbiddenExtension(name string) *fault.Error {
	return fault.Field("name", "The extension %s can reach files, programs or other servers, so Cubby never adds it.", name)
}

// Extensions implements engine.Extender.
func (e *Engine) Extensions(ctx context.Context, t engine.Tenant, allowed []string) ([]engine.Extension, error) {
	var listed []engine.Extension
	err := e.inDatabase(ctx, t.Database, func(admin *pgx.Conn) error {
		catalog, err := readExtensionCatalog(ctx, admin, allowed)
		listed = catalog.list()
		return err
	})
	return listed, e.failure("list the extensions of "+t.Database, err)
}

func (c extensionCatalog) list() []engine.Extension {
	names := slices.Clone(c.allowed)
	for _, name := range slices.Sorted(maps.Keys(c.offers)) {
		if c.isInstalled(name) && !c.offers[name].Trusted && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	var listed []engine.Extension
	for _, name := range slices.DeleteFunc(names, c.isForbidden) {
		o := c.offers[name]
		extension := engine.Extension{Name: name, Description: o.Description, Version: o.Version, Installed: c.isInstalled(name)}
		if obstacle := c.obstacle(name); obstacle != nil {
			extension.Obstacle = obstacle.Message
		}
		listed = append(listed, extension)
	}
	return listed
}
