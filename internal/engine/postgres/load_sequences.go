package postgres

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// sequenceGuard makes a failed import leave the sequences as they were. nextval and setval outlast a rollback,
// unless the transaction has rewritten the sequence. But a rewrite makes the tenant's own nextval wait until the
// import ends. So before each statement, the guard follows the names in it through the catalog, and rewrites only
// the sequences that it comes to.
type sequenceGuard struct {
	// followed are the names that lead to no unguarded sequence, as long as the schema stays as it is.
	followed map[string]bool
	// guarded holds OIDs.
	guarded map[string]bool
	// all is set once every sequence is guarded.
	all bool
}

func newSequenceGuard() *sequenceGuard {
	return &sequenceGuard{followed: map[string]bool{}, guarded: map[string]bool{}}
}

// rewritesQuery gives a statement that rewrites each sequence with a name in $1, or every one, and changes nothing.
const rewritesQuery = `
	SELECT c.oid, format('ALTER SEQUENCE %s INCREMENT BY %s', c.oid::regclass, seqincrement)
	FROM pg_sequence JOIN pg_class c ON c.oid = seqrelid
	WHERE relpersistence <> 't' AND pg_has_role(relowner, 'USAGE') AND ($2::bool OR relname = ANY ($1::name[]))
	ORDER BY c.oid`

// leadsQuery gives the SQL that can run when a statement uses a table, type or function with a name in $1.
// Operators and casts run functions without naming them, so those always count.
const leadsQuery = `
	WITH relations AS (SELECT oid FROM pg_class WHERE relname = ANY ($1::name[]) AND oid >= 16384),
	     types AS (SELECT * FROM pg_type WHERE typname = ANY ($1::name[]) AND oid >= 16384)
	SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid IN (TABLE relations)
	UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid IN (TABLE relations) AND NOT tgisinternal
	UNION SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE ev_class IN (TABLE relations)
	UNION SELECT concat_ws(' ', pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
	      FROM pg_policy WHERE polrelid IN (TABLE relations)
	UNION SELECT concat_ws(' ', pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid))
	      FROM pg_index WHERE indrelid IN (TABLE relations)
	UNION SELECT pg_get_constraintdef(oid) FROM pg_constraint
	      WHERE contype = 'c' AND (conrelid IN (TABLE relations) OR contypid IN (SELECT oid FROM types))
	UNION SELECT conrelid::regclass::text FROM pg_constraint
	      WHERE confrelid IN (TABLE relations) AND NOT (confupdtype IN ('a', 'r') AND confdeltype IN ('a', 'r'))
	UNION SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent IN (TABLE relations)
	UNION SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid IN (TABLE relations)
	UNION SELECT seqrelid::regclass::text FROM pg_depend JOIN pg_sequence ON seqrelid = objid
	      WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass AND refobjid IN (TABLE relations)
	UNION SELECT atttypid::regtype::text FROM pg_attribute WHERE attrelid IN (TABLE relations) AND atttypid >= 16384
	UNION SELECT concat_ws(' ', typbasetype::regtype, pg_get_expr(typdefaultbin, 0)) FROM types
	UNION SELECT concat_ws(' ', aggtransfn, aggfinalfn, aggcombinefn, aggmtransfn, aggminvtransfn, aggmfinalfn)
	      FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid WHERE proname = ANY ($1::name[]) AND p.oid >= 16384
	UNION SELECT CASE WHEN lanname IN ('sql', 'plpgsql')
	                  THEN concat_ws(' ', pg_get_expr(proargdefaults, 0), pg_get_function_sqlbody(p.oid), prosrc)
	                  ELSE 'EXECUTE' END
	      FROM pg_proc p JOIN pg_language l ON l.oid = prolang
	      WHERE p.oid >= 16384 AND (lanname NOT IN ('c', 'internal') OR prorettype = 'trigger'::regtype)
	        AND (proname = ANY ($1::name[])
	             OR p.oid IN (SELECT oprcode FROM pg_operator WHERE oid >= 16384 UNION SELECT castfunc FROM pg_cast))`

// guardSequences runs before each statement of an import.
func (l *loader) guardSequences(ctx context.Context, s sqltext.Statement) error {
	g := l.sequences
	if g == nil {
		return nil
	}
	if s.At(0).Is("rollback") {
		// Going back to a savepoint undoes the rewrites since.
		*g = *newSequenceGuard()
		return nil
	}
	if !s.At(0).Is("insert", "copy", "update", "delete") || len(g.followed) > maxReachedNames {
		defer clear(g.followed)
	}
	if g.all || runsNothing(s) {
		return nil
	}

	reach := reach{names: map[string]bool{}}
	reach.read(s.Text, s.At(0).Is("do"))
	var reached []string
	for !reach.anything {
		names := slices.DeleteFunc(slices.Collect(maps.Keys(reach.names)), func(name string) bool { return g.followed[name] })
		if len(names) == 0 {
			break
		}
		if err := l.follow(ctx, names, &reach); err != nil {
			return err
		}
		reached = append(reached, names...)
	}
	g.all = reach.anything
	return l.rewriteSequences(ctx, reached)
}

// follow adds to reach what some names lead to.
func (l *loader) follow(ctx context.Context, names []string, reach *reach) error {
	leads, err := l.ask(ctx, leadsQuery, nameArray(names))
	if err != nil {
		return err
	}
	for _, name := range names {
		l.sequences.followed[name] = true
	}
	for _, lead := range leads {
		if len(lead) == 0 {
			reach.anything = true // It was too long to read.
			continue
		}
		reach.read(lead[0], true)
	}
	return nil
}

func (l *loader) rewriteSequences(ctx context.Context, names []string) error {
	g := l.sequences
	if len(names) == 0 && !g.all {
		return nil
	}
	rewrites, err := l.ask(ctx, rewritesQuery, nameArray(names), strconv.FormatBool(g.all))
	if err != nil {
		return err
	}
	for _, rewrite := range rewrites {
		oid, statement := rewrite[0], rewrite[1]
		if g.guarded[oid] {
			continue
		}
		if err := l.exec(ctx, statement); err != nil {
			return err
		}
		g.guarded[oid] = true
	}
	return nil
}

// nameArray spells names as an array's text.
func nameArray(names []string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	return "{" + joinQuoted(names, func(name string) string { return `"` + escape.Replace(name) + `"` }) + "}"
}
