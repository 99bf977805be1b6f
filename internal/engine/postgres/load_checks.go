package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// heldCheck is a CHECK of a table's or a domain's that is taken off while the rows go in.
type heldCheck struct {
	name objectName
	// owner is TABLE or DOMAIN, and the name.
	owner string
	// definition and comment are spelt for a statement. The comment may be NULL.
	definition, comment string
}

// changeableChecksQuery lists the checks that call a function of the tenant's or one that is not immutable, read the clock or
// the session, or convert through text or to a domain. A parent's come before those that its heirs have of their own.
const changeableChecksQuery = `
	SELECT nspname, coalesce(relname, typname), conname, CASE WHEN conrelid = 0 THEN 'DOMAIN' ELSE 'TABLE' END,
	       pg_get_constraintdef(c.oid), quote_nullable(obj_description(c.oid, 'pg_constraint'))
	FROM pg_constraint c JOIN pg_namespace n ON n.oid = connamespace
	     LEFT JOIN pg_class r ON r.oid = conrelid LEFT JOIN pg_type t ON t.oid = contypid,
	     LATERAL (SELECT conbin::text) AS parsed (tree)
	WHERE contype = 'c' AND conislocal AND coalesce(relkind, 'r') <> 'f'
	  AND pg_get_userbyid(coalesce(relowner, typowner)) = current_user
	  AND (tree ~ '\{(SQLVALUEFUNCTION|COERCEVIAIO|COERCETODOMAIN) ' OR EXISTS (
	      SELECT FROM regexp_matches(tree, ':(?:op)?funcid (\d+)', 'g') AS called, pg_proc p
	      WHERE p.oid = called[1]::oid AND (p.oid >= 16384 OR provolatile <> 'i')))
	ORDER BY conrelid, c.oid`

// holdChecks takes off the checks that rows which once passed may fail. pg_dump puts them before the rows.
func (l *loader) holdChecks(ctx context.Context) error {
	rows, err := l.ask(ctx, changeableChecksQuery)
	if err != nil {
		return err
	}
	for _, row := range slices.DeleteFunc(rows, isTooLong) {
		name := objectName{Kind: constraintKind, Schema: row[0], Name: row[1], Member: row[2]}
		check := heldCheck{name: name, owner: row[3] + " " + name.qualified(), definition: row[4], comment: row[5]}
		if err := l.exec(ctx, "ALTER "+check.owner+" DROP CONSTRAINT "+identifier(name.Member)); err != nil {
			return err
		}
		l.checks = append(l.checks, check)
	}
	return nil
}

func (l *loader) restoreChecks(ctx context.Context) error {
	for _, check := range l.checks {
		constraint := "CONSTRAINT " + identifier(check.name.Member)
		add := "ALTER " + check.owner + " ADD " + constraint + " " + check.definition
		if err := l.addConstraint(ctx, check.name.object(), add); err != nil {
			return err
		}
		comment := "COMMENT ON " + constraint + " ON " + strings.TrimPrefix(check.owner, "TABLE ") + " IS " + check.comment
		if err := l.clean(ctx, comment); err != nil {
			return err
		}
	}
	return nil
}

// addConstraint falls back on NOT VALID, with which a check or a foreign key still guards new rows, as the source's does.
func (l *loader) addConstraint(ctx context.Context, object engine.Object, add string) error {
	refused, err := l.build(ctx, add)
	if refused == nil {
		return err
	}
	refusedAgain, err := l.build(ctx, add+" NOT VALID")
	if err != nil {
		return err
	}
	reason := refused.Message
	if refusedAgain == nil {
		reason += ". It is marked NOT VALID, and holds for new rows"
	}
	l.omit(object, reason)
	return nil
}
