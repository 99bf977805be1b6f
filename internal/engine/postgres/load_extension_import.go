package postgres

import (
	"context"
	"slices"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// These queries have a row if extension $1 is one of the admin's, or if schema $1 holds such a one. It names the schema.
const (
	adminsExtensions = `
		SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE NOT pg_has_role(extowner, 'USAGE')`
	adminsExtensionQuery = adminsExtensions + ` AND extname = $1`
	hostSchemaQuery      = adminsExtensions + ` AND nspname = $1`
)

// standsInFor reports whether it has dealt with a statement of an import that concerns an extension of the admin's.
// Such an extension is added before the import's transaction, so its schema can be neither made nor dropped in that.
func (l *loader) standsInFor(ctx context.Context, s sqltext.Statement) (bool, error) {
	if !s.At(0).Is("create", "drop", "alter") || !s.At(1).Is("extension", "schema") {
		return false, nil
	}
	name, at := subjectOf(s)
	switch {
	case createsExtension(s):
		return l.importExtension(ctx, s)
	case s.At(1).Is("extension") && s.Has(statementStatistics):
		return true, nil
	case s.At(0).Is("alter") || s.At(at+1).Is(","):
		return false, nil
	case s.At(1).Is("extension"):
		return l.keepExtension(ctx, name)
	case namesOnlyASchema(s, at):
		return l.holds(ctx, hostSchemaQuery, name)
	}
	return false, nil
}

// namesOnlyASchema is false for a DROP SCHEMA that cascades, and for a CREATE SCHEMA that makes objects too.
func namesOnlyASchema(s sqltext.Statement, nameAt int) bool {
	following := len(s.Tokens) - nameAt - 1
	return following == 0 || following == 2 && s.At(nameAt+1).Is("authorization")
}

func (l *loader) holds(ctx context.Context, query, name string) (bool, error) {
	rows, err := l.ask(ctx, query, name)
	return len(rows) > 0, err
}

// importExtension fails with *engine.NeedsExtension for one that the admin is to add. It reports false for
// one that the tenant can create.
func (l *loader) importExtension(ctx context.Context, s sqltext.Statement) (bool, error) {
	name, _ := subjectOf(s)
	installedIn, err := l.ask(ctx, adminsExtensionQuery, name)
	if err != nil {
		return true, err
	}
	if len(installedIn) > 0 {
		return true, l.checkSchema(s, installedIn[0][0])
	}
	optional := name == statementStatistics
	if optional && !slices.Contains(l.source.Extensions, name) {
		return true, nil
	}
	p, err := l.planExtension(ctx, s, l.source.Extensions)
	switch {
	case err != nil || p.trusted:
		return false, err
	case optional && (p.installed || p.obstacle != ""):
		return true, nil
	case p.obstacle != "":
		return true, l.tryAsTenant(ctx, s, p.obstacle)
	case p.installed:
		return true, engine.BadLine(l.script.Line,
			"the dump has dropped the schema that holds %s, which only Cubby can add. Take that DROP SCHEMA out.", name)
	}
	return true, &engine.NeedsExtension{Request: p.request, Optional: optional}
}

// checkSchema refuses a dump that will look for an installed extension's types and functions where they are not.
func (l *loader) checkSchema(s sqltext.Statement, installedIn string) error {
	name, _ := subjectOf(s)
	wanted := schemaAskedFor(s)
	if wanted == "" || wanted == installedIn || name == statementStatistics {
		return nil
	}
	return engine.BadLine(l.script.Line,
		"the dump wants %s in the schema %.63q, but this database has it in %q. Import into a database that does not have it yet.",
		name, wanted, installedIn)
}

// tryAsTenant is for an extension that Cubby will not add. A managed server may let the tenant create it all the same.
func (l *loader) tryAsTenant(ctx context.Context, s sqltext.Statement, obstacle string) error {
	refused, err := l.attempt(ctx, s.Text)
	if refused != nil {
		return engine.BadLine(l.script.Line, "%s", obstacle)
	}
	return err
}

// keepExtension stands in for a DROP EXTENSION that the tenant may not run. It leaves the extension as a new one is.
func (l *loader) keepExtension(ctx context.Context, name string) (bool, error) {
	isAdmins, err := l.holds(ctx, adminsExtensionQuery, name)
	if err != nil || !isAdmins {
		return false, err
	}
	deletes, err := l.ask(ctx, deleteAddedRows+` AND extname = $1`, name)
	if err != nil {
		return false, err
	}
	for _, row := range deletes {
		if err := l.exec(ctx, row[0]); err != nil {
			return false, err
		}
	}
	return true, nil
}
