package mariadb

import (
	"context"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// Clear implements engine.Transfer. It can spare views, routines and events. A trigger or a foreign key goes with its table.
func (e *Engine) Clear(ctx context.Context, t engine.Tenant, spare []engine.Object) error {
	return e.run("clear "+t.Database, func() error {
		if err := t.ValidateNames(); err != nil {
			return err
		}
		statements, err := e.clearingStatements(ctx, t, spare)
		if err != nil {
			return err
		}
		for _, statement := range statements {
			if err := e.forceDrop(ctx, t, statement); err != nil {
				return err
			}
		}
		return e.createDatabase(ctx, t)
	})
}

// omission describes an object that a copy lacks, and says whether Clear can spare it.
func omission(of engine.Object, reason string) engine.Omission {
	standsAlone := []string{"view", "function", "procedure", "package", "package body", "event"}
	return engine.Omission{Object: of, Reason: reason, Sparable: slices.Contains(standsAlone, of.Kind)}
}

// clearingStatements drop the whole database, unless something in it is to be spared. None of them runs a tenant's code.
func (e *Engine) clearingStatements(ctx context.Context, t engine.Tenant, spare []engine.Object) ([]string, error) {
	database := t.Database
	const query = `
		SELECT IF(table_type IN ('VIEW', 'SEQUENCE'), table_type, 'TABLE'), BINARY table_name
		FROM information_schema.tables WHERE table_schema = ?
		UNION ALL SELECT CONVERT(type USING utf8mb3) COLLATE utf8mb3_general_ci, BINARY name FROM mysql.proc WHERE db = ?
		UNION ALL SELECT 'EVENT', BINARY name FROM mysql.event WHERE db = ?`
	var drops []string
	var kind, name string
	spared := false
	err := eachRow(ctx, e.db, query, []any{&kind, &name}, func() {
		if slices.Contains(spare, object(strings.ToLower(kind), name)) {
			spared = true
			return
		}
		drops = append(drops, dropStatement(kind, identifier(database)+"."+identifier(name)))
	}, database, database, database)
	if err != nil {
		return nil, err
	}
	if !spared {
		return []string{"DROP DATABASE IF EXISTS " + identifier(database)}, nil
	}
	return append(drops, "ALTER DATABASE "+identifier(database)+textDefaults(t)+" COMMENT ''"), nil
}

func dropStatement(kind, name string) string {
	drop := "DROP " + kind + " IF EXISTS " + name
	if strings.HasPrefix(kind, "PACKAGE") {
		// Before MariaDB 11.4, only the parser of this mode knows packages.
		return "SET STATEMENT sql_mode = 'ORACLE' FOR EXECUTE IMMEDIATE " + quote(drop)
	}
	return "SET STATEMENT foreign_key_checks = 0 FOR " + drop
}
