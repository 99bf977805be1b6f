package engine

import (
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
)

// HasExtensions reports whether the engine's provisioner is an Extender.
func (k Kind) HasExtensions() bool { return k == Postgres }

// Extender adds extensions that a tenant cannot add by itself. A failure that is the tenant's to read is a fault.
type Extender interface {
	// Extensions lists those that are allowed, and any others that only the admin could have added.
	Extensions(ctx context.Context, t Tenant, allowed []string) ([]Extension, error)
	// AddExtension installs an extension and those that it needs, whole or not at all. It runs nothing of the
	// tenant's, ends no connection, and reports false if the extension was there already.
	AddExtension(ctx context.Context, t Tenant, request ExtensionRequest, allowed []string) (bool, error)
	// RemoveExtension takes a request back. It fails with a *Refusal or as fault.Invalid if the tenant has come to need
	// the extension, and as fault.Conflict while another session is in the way.
	RemoveExtension(ctx context.Context, t Tenant, request ExtensionRequest) error
}

// Extension is how an extension stands in one database.
type Extension struct {
	Name string
	// Description is empty if the server lacks the extension. Version is the installed one, or else the one on offer.
	Description, Version string
	Installed            bool
	// Obstacle says why it cannot be added, and is empty if it can.
	Obstacle string
}

// ExtensionRequest asks for an extension. An import keeps it as JSON, to take it back if it fails.
type ExtensionRequest struct {
	Name string `json:"name"`
	// Schema is empty for the default one.
	Schema string `json:"schema,omitzero"`
	// Brings lists the extensions that the request adds, each after those that it needs. NewSchema is set if it
	// makes the schema too. Only RemoveExtension reads these.
	Brings    []string `json:"brings,omitzero"`
	NewSchema bool     `json:"new_schema,omitzero"`
}

// NeedsExtension is the failure of an import that can be run again once an extension has been added.
type NeedsExtension struct {
	Request ExtensionRequest
	// Optional is set for one that holds no data, which the import skips if it is not allowed.
	Optional bool
}

func (n *NeedsExtension) Error() string { return "the dump needs the extension " + n.Request.Name }

var extensionName = regexp.MustCompile(`^[a-z0-9_][a-z0-9_-]{0,62}$`)

// CheckExtensionName refuses what is not spelt as an extension's name is.
func CheckExtensionName(name string) error {
	if !extensionName.MatchString(name) {
		return errors.New("an extension's name has up to 63 lower-case letters, digits, _ and -")
	}
	return nil
}

// forbiddenExtensions are patterns of the names of those that reach beyond their own database.
var forbiddenExtensions = []string{
	// These reach other servers.
	"*_fdw", "dblink", "plproxy", "multicorn*", "wrappers", "citus*", "pglogical*", "spock", "http", "pg_net", "pg_curl", "aws_*",
	// These reach files or URLs.
	"adminpack", "postgis_raster*", "postgis_tiger_geocoder*", "xml2", "orafce", "external_file", "pg_duckdb", "pg_parquet",
	"pg_analytics", "pg_mooncake", "pg_lake*",
	// These run programs, or code with other rights than the caller's.
	"*plperlu", "*plpython*", "pltclu", "plluau", "plsh", "plr", "pljava", "pg_cron", "pgagent", "pg_background", "pg_tle",
	"set_user", "pg_repack", "pg_squeeze",
	// These read or change the server's storage directly.
	"pageinspect", "pg_walinspect", "pg_surgery", "pg_buffercache", "pg_prewarm", "pg_dirtyread",
}

// IsForbiddenExtension reports whether an extension is one that no setting can allow.
func IsForbiddenExtension(name string) bool {
	return slices.ContainsFunc(forbiddenExtensions, func(pattern string) bool {
		matches, _ := path.Match(pattern, name) // The patterns are well formed.
		return matches
	})
}
