package postgres

import (
	"context"
	"slices"
	"strings"
)

// adoptRoleSettings stands in for pg_dump's empty search path. The functions behind indexes, checks and
// materialized views are about to run, and should find what they find for the tenant.
func (l *loader) adoptRoleSettings(ctx context.Context) error {
	settings, err := l.settingsToAdopt(ctx)
	if err != nil {
		return err
	}
	for _, setting := range settings {
		if !shapesResults(setting.Name) {
			continue
		}
		// A setting that the server refuses is reported when it is given to the role.
		if _, err := l.attempt(ctx, "SET "+setting.assignment()); err != nil {
			return err
		}
	}
	l.path = loadingPath(settings)
	return l.exec(ctx, setPath(l.path))
}

// loadingPath is the role's search path, with the default schema behind it.
func loadingPath(settings []roleSetting) []string {
	var path []string
	for _, setting := range settings {
		if setting.Name == searchPath {
			path = setting.values()
		}
	}
	return append(path, defaultSchema)
}

// setPath leaves the catalog unnamed, which puts it first: a dump does not qualify the catalog's names.
func setPath(schemas []string) string {
	path := slices.DeleteFunc(slices.Clone(schemas), func(schema string) bool { return schema == "pg_catalog" })
	return "SET search_path = " + joinQuoted(path, literal)
}

// settingsToAdopt takes the target's for a backup from the first release, which has none.
func (l *loader) settingsToAdopt(ctx context.Context) ([]roleSetting, error) {
	switch {
	case l.notes != nil:
		return l.notes.Settings, nil
	case l.source.Own:
		return tenantSettings(ctx, l.conn, l.tenant, l.conn.Config().Database)
	}
	return nil, nil
}

// shapesResults is true for the settings that change what a query gives, and not how a dump is read.
// A name with a dot is an application's own, or an extension's.
func shapesResults(name string) bool {
	isCustom := strings.Contains(name, ".") && !strings.HasPrefix(name, "plpgsql.")
	return isCustom || name == "TimeZone" || name == "default_text_search_config"
}

// applyRoleSettings comes last, since a setting may name what the dump makes, and locks the role until the commit.
func (l *loader) applyRoleSettings(ctx context.Context) error {
	if l.notes == nil {
		return nil
	}
	err := l.exec(ctx, "SET client_encoding = 'UTF8'", "SET standard_conforming_strings = on", "SET search_path = pg_catalog")
	if err != nil {
		return err
	}
	if l.source.Own {
		if err := l.resetRoleSettings(ctx); err != nil {
			return err
		}
	}
	for _, setting := range l.notes.Settings {
		if slices.Contains(managedSettings, foldName(setting.Name)) {
			continue
		}
		set := setting.alterRole(l.tenant, l.conn.Config().Database) + " SET " + setting.assignment()
		if err := l.buildOrOmit(ctx, setting.object(), set); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) resetRoleSettings(ctx context.Context) error {
	current, err := tenantSettings(ctx, l.conn, l.tenant, l.conn.Config().Database)
	if err != nil {
		return err
	}
	for _, setting := range current {
		if slices.Contains(l.notes.Settings, setting) {
			continue
		}
		reset := setting.alterRole(l.tenant, l.conn.Config().Database) + " RESET " + identifier(setting.Name)
		if err := l.buildOrOmit(ctx, setting.object(), reset); err != nil {
			return err
		}
	}
	// What the role has already needs no setting, and may be an operator's that the tenant could not set.
	l.notes.Settings = slices.DeleteFunc(l.notes.Settings, func(s roleSetting) bool { return slices.Contains(current, s) })
	return nil
}
