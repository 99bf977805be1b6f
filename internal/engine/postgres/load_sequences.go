package postgres

import (
	"context"
	_ "embed"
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

//go:embed load_leads.sql
var leadsQuery string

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
	if !s.At(0).Is("insert", "copy", "update", "delete", "select") || len(g.followed) > maxReachedNames {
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
