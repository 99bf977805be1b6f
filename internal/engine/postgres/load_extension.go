package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// A load runs as the tenant, who cannot create PostGIS and its like. The admin adds those from a session of its
// own, which can neither see nor wait for the load's transaction. All that a dump decides is a name and a schema.

func createsExtension(s sqltext.Statement) bool {
	return startsWith(s, []string{"create", "extension"})
}

// subjectOf is the name after a statement's first two words, and any IF [NOT] EXISTS. It also gives that name's index.
func subjectOf(s sqltext.Statement) (string, int) {
	i := 2
	switch {
	case s.At(i).Is("if") && s.At(i+1).Is("not"):
		i += 3
	case s.At(i).Is("if") && s.At(i+1).Is("exists"):
		i += 2
	}
	return nameAt(s, i), i
}

// schemaAskedFor is empty for a CREATE EXTENSION that names no schema.
func schemaAskedFor(s sqltext.Statement) string {
	_, at := subjectOf(s)
	for i := at + 1; i < len(s.Tokens); i++ {
		if s.At(i).Is("schema") {
			return nameAt(s, i+1)
		}
	}
	return ""
}

// requestOf reads a CREATE EXTENSION. Its VERSION is ignored, and its CASCADE goes without saying.
func (l *loader) requestOf(ctx context.Context, s sqltext.Statement) (engine.ExtensionRequest, error) {
	name, _ := subjectOf(s)
	request := engine.ExtensionRequest{Name: name, Schema: schemaAskedFor(s)}
	if request.Schema != "" {
		return request, nil
	}
	err := l.conn.QueryRow(ctx, `SELECT coalesce(pg_catalog.current_schema(), '')`).Scan(&request.Schema)
	return request, err
}

// extensionPlan is what can be done about a dump's CREATE EXTENSION, going by what has been committed.
type extensionPlan struct {
	request engine.ExtensionRequest
	// trusted is set if the tenant can run the statement itself.
	trusted, installed bool
	// obstacle says why the admin cannot add it, and is empty if it can.
	obstacle string
}

func (l *loader) planExtension(ctx context.Context, s sqltext.Statement, allowed []string) (extensionPlan, error) {
	request, err := l.requestOf(ctx, s)
	if err != nil {
		return extensionPlan{}, err
	}
	var p extensionPlan
	err = l.server.inDatabase(ctx, l.conn.Config().Database, func(admin *pgx.Conn) error {
		catalog, err := readExtensionCatalog(ctx, admin, allowed)
		if err != nil {
			return err
		}
		p.trusted, p.installed = catalog.offers[request.Name].Trusted, catalog.isInstalled(request.Name)
		planned, obstacle := catalog.plan(request)
		p.request = planned
		if obstacle != nil {
			p.obstacle = obstacle.Message
		}
		const query = `SELECT NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)`
		return admin.QueryRow(ctx, query, p.request.Schema).Scan(&p.request.NewSchema)
	})
	return p, l.server.failure("look for an extension", err)
}

// rebuildExtension runs a CREATE EXTENSION of Cubby's own dump. A copy may have what its source had, even if that
// is not on the operator's list.
func (l *loader) rebuildExtension(ctx context.Context, s sqltext.Statement) error {
	name, _ := subjectOf(s)
	object := objectName{Kind: extensionKind, Name: name}.object()
	allowed := slices.Concat(l.source.Extensions, l.sourcesExtensions)
	if !slices.Contains(allowed, name) {
		return l.buildOrOmit(ctx, object, s.Text)
	}
	p, err := l.planExtension(ctx, s, allowed)
	if err != nil {
		return err
	}
	if p.trusted && (p.obstacle != "" || !slices.Contains(l.sourcesExtensions, name)) {
		return l.buildOrOmit(ctx, object, s.Text)
	}
	if p.obstacle != "" {
		// A managed server may let a tenant create more than the trusted ones.
		refused, err := l.build(ctx, s.Text)
		if refused != nil {
			l.omit(object, p.obstacle)
		}
		return err
	}
	// This lets the admin see the schemas. Nobody uses the database yet, and it is wiped if the load fails.
	if err := l.exec(ctx, "COMMIT", "BEGIN READ WRITE"); err != nil {
		return err
	}
	return l.addOrOmit(ctx, object, p.request, allowed)
}

// addOrOmit omits an extension only for its own trouble. Any other fails the load.
func (l *loader) addOrOmit(ctx context.Context, object engine.Object, request engine.ExtensionRequest, allowed []string) error {
	err := l.server.inDatabase(ctx, l.conn.Config().Database, func(admin *pgx.Conn) error {
		_, err := addExtension(ctx, admin, l.tenant, request, allowed)
		if refused, ok := errors.AsType[*pgconn.PgError](err); ok && !isExtensionsTrouble(refused) {
			return outage(refused)
		}
		return explainAdding(request.Name, err)
	})
	if fault.Is(err, fault.Conflict) || fault.Is(err, fault.Invalid) {
		l.omit(object, fault.From(err).Message)
		return nil
	}
	return l.server.failure("add an extension to a copy", err)
}

// blameMissingExtension adds the likely cause to the failure of a load that has had to leave out an extension.
func (l *loader) blameMissingExtension(failure error) error {
	if !fault.Is(failure, fault.Invalid) {
		return failure
	}
	var causes string
	for _, omission := range l.omitted {
		if omission.Object.Kind == extensionKind {
			causes += " The " + omission.Object.String() + " was left out: " + omission.Reason
		}
	}
	if causes == "" {
		return failure
	}
	return fault.Prefixed("The data may need an extension."+causes, failure)
}
