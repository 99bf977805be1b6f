package postgres

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	searchPath        = "search_path"
	defaultSearchPath = `"$user", public`
	// ownSchema stands in a search path for the schema that has the user's name.
	ownSchema = "$user"
)

// nameLists are the settings whose value is a list of names, each of which SET quotes by itself.
var nameLists = []string{searchPath, "temp_tablespaces", "local_preload_libraries", "session_preload_libraries"}

var listedName = regexp.MustCompile(`"(?:[^"]|"")*"|[^\s,]+`)

// roleSetting is one ALTER ROLE … SET of a tenant's.
type roleSetting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// InDatabase is set for a setting that holds in the tenant's database alone. It outranks the other kind.
	InDatabase bool `json:"inDatabase,omitzero"`
}

// roleSettingsQuery lists the settings of role $1 in database $2, the weaker first. It leaves out those in $3,
// and unless $4 is set, those that only an operator can have made.
const roleSettingsQuery = `
	SELECT s.name, substr(entry, length(s.name) + 2), setdatabase <> 0
	FROM pg_db_role_setting, unnest(setconfig) AS entry, split_part(entry, '=', 1) AS s (name)
	WHERE setrole = (SELECT oid FROM pg_roles WHERE rolname = $1)
	  AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = $2))
	  AND s.name <> ALL ($3::text[]) AND s.name <> 'session_authorization'
	  AND ($4::bool OR NOT EXISTS (SELECT FROM pg_settings known WHERE known.name = s.name AND context <> 'user'))
	ORDER BY 3, 1`

// tenantSettings reads the settings that are the tenant's own.
func tenantSettings(ctx context.Context, conn *pgx.Conn, tenant, database string) ([]roleSetting, error) {
	return queryRows[roleSetting](ctx, conn, roleSettingsQuery, tenant, database, managedSettings, false)
}

// allRoleSettings also reads those that an operator has given the tenant.
func allRoleSettings(ctx context.Context, conn *pgx.Conn, tenant, database string) ([]roleSetting, error) {
	return queryRows[roleSetting](ctx, conn, roleSettingsQuery, tenant, database, managedSettings, true)
}

// values gives the setting's value, or the names in it if it is a list.
func (s roleSetting) values() []string {
	if !slices.Contains(nameLists, s.Name) {
		return []string{s.Value}
	}
	names := listedName.FindAllString(s.Value, -1)
	for i, name := range names {
		if len(name) > 1 && name[0] == '"' {
			names[i] = strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
		} else {
			names[i] = foldName(name)
		}
	}
	if len(names) == 0 {
		return []string{""}
	}
	return names
}

// assignment is what follows SET.
func (s roleSetting) assignment() string {
	return identifier(s.Name) + " TO " + joinQuoted(s.values(), literal)
}

// alterRole starts a statement that sets or resets the setting.
func (s roleSetting) alterRole(role, database string) string {
	if s.InDatabase {
		return "ALTER ROLE " + identifier(role) + " IN DATABASE " + identifier(database)
	}
	return "ALTER ROLE " + identifier(role)
}

func (s roleSetting) object() engine.Object {
	if s.InDatabase {
		return engine.Object{Kind: "role's setting in the database", Name: s.Name}
	}
	return engine.Object{Kind: "role's setting", Name: s.Name}
}

func (s roleSetting) part() engine.Part {
	return engine.Part{Object: s.object(), Digest: engine.Digest(s.values()...)}
}

// namingOwnSchema makes a search path reach the tenant's schema by its name, since a copy has another user.
func namingOwnSchema(settings []roleSetting, tenant string) []roleSetting {
	if !slices.ContainsFunc(settings, func(s roleSetting) bool { return s.Name == searchPath }) {
		settings = slices.Insert(settings, 0, roleSetting{Name: searchPath, Value: defaultSearchPath})
	}
	for i, setting := range settings {
		names := setting.values()
		at := slices.Index(names, ownSchema)
		if setting.Name == searchPath && at >= 0 {
			names[at] = tenant
			settings[i].Value = joinQuoted(names, identifier)
		}
	}
	return settings
}
