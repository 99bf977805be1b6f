package postgres

import (
	"context"

	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

const tempFilesExceeded = "53400"

// serverTroubles start the codes of failures that say nothing of an object: the connection, the transaction,
// resources, a lock, an operator, the system, and damaged files.
var serverTroubles = []string{"08", "25", "40", "53", "55P03", "57", "58", "F0", "XX001", "XX002"}

// rebuild is what a load of Cubby's own dump keeps track of.
type rebuild struct {
	omitted []engine.Omission
	// sawRows is set from the first COPY on, by when every table has been made.
	sawRows bool
	// checks are the constraints that wait until the rows are in.
	checks    []heldCheck
	generated []generatedCall
	staged    []stagedRows
	// path is the search path.
	path []string
	// sourcesExtensions are those that the source had from an admin.
	sourcesExtensions []string
}

// runOwn runs a statement that pg_dump wrote. Only what holds no rows may fail.
func (l *loader) runOwn(ctx context.Context, s sqltext.Statement) error {
	if copiesRows(s) {
		return l.copyOwnRows(ctx, s)
	}
	if err := l.insertStaged(ctx); err != nil {
		return err
	}
	switch {
	case s.At(0).Is("refresh"):
		return l.refresh(ctx, s)
	case createsExtension(s):
		return l.rebuildExtension(ctx, s)
	case createsTable(s):
		return l.createTable(ctx, s)
	case startsWith(s, []string{"create", "schema"}):
		// An app may set its search path as it connects, and leave no trace of what its functions count on.
		l.path = append(l.path, nameAt(s, 2))
		return l.exec(ctx, localise(s, l.isSourceTenant), setPath(l.path))
	}
	text := localise(s, l.isSourceTenant)
	name, found := madeBy(s)
	switch {
	case found && name.Kind == constraintKind:
		return l.addConstraint(ctx, name.object(), text)
	case found:
		return l.buildOrOmit(ctx, name.object(), text)
	case len(l.omitted) > 0 && s.At(0).Is("alter", "comment"):
		// It may add a detail to an object that was omitted.
		return l.clean(ctx, text)
	}
	return l.exec(ctx, text)
}

// isSourceTenant must guess for a backup from the first release.
func (l *loader) isSourceTenant(role string) bool {
	if l.notes != nil {
		return role != "" && role == l.notes.Tenant
	}
	_, guest, isTenant := engine.ParseName(role)
	return isTenant && guest == ""
}

func (l *loader) copyOwnRows(ctx context.Context, s sqltext.Statement) error {
	if !l.sawRows {
		l.sawRows = true
		if err := l.holdChecks(ctx); err != nil {
			return err
		}
		if err := l.findGeneratedCalls(ctx); err != nil {
			return err
		}
	}
	table, next := qualifiedAt(s, 1)
	if len(l.functionsOf(table)) > 0 {
		return l.stageRows(ctx, s, table, next)
	}
	return l.copyRows(ctx, s.Text)
}

// build gives the server's refusal of some statements if that is their object's own trouble, and fails at any other.
func (l *loader) build(ctx context.Context, statements ...string) (*pgconn.PgError, error) {
	refused, err := l.attempt(ctx, statements...)
	if refused != nil && !isObjectsTrouble(refused) {
		return nil, refused
	}
	return refused, err
}

func (l *loader) buildOrOmit(ctx context.Context, object engine.Object, statement string) error {
	refused, err := l.build(ctx, statement)
	if refused != nil {
		l.omit(object, refused.Message)
	}
	return err
}

func (l *loader) omit(object engine.Object, reason string) {
	l.omitted = append(l.omitted, engine.Omission{Object: object, Reason: shownText(fmt.Sprintf("%.500s", reason))})
}

func isObjectsTrouble(refused *pgconn.PgError) bool {
	if isRaised(refused) || refused.Code == tempFilesExceeded {
		return true
	}
	return !slices.ContainsFunc(serverTroubles, func(start string) bool { return strings.HasPrefix(refused.Code, start) })
}
