package mariadb

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// versionNumber is the expression for the server's version, such as 10.11.6.
const versionNumber = "SUBSTRING_INDEX(VERSION(), '-', 1)"

// catalog is all of a database but its rows. Each list is in an order in which its objects can be made.
type catalog struct {
	serverVersion      string
	collation, comment string

	sequences []sequence
	tables    []*table

	routines, foreignKeys, views, triggers, events []definition
}

func (s *snapshot) readCatalog(ctx context.Context, admin querier, relations []relation) error {
	s.catalog = catalog{}
	if err := s.readDatabase(ctx); err != nil {
		return err
	}
	columns, err := s.readColumns(ctx)
	if err != nil {
		return err
	}
	for _, r := range relations {
		if err := s.readRelation(ctx, r, columns[r.name]); err != nil {
			return err
		}
	}
	s.views = inOrderOfUse(s.views)
	if err := s.readTriggers(ctx); err != nil {
		return err
	}
	if err := s.readRoutines(ctx, admin); err != nil {
		return err
	}
	return s.readEvents(ctx)
}

func (s *snapshot) readDatabase(ctx context.Context) error {
	// After a zero byte, the server's copy of the comment holds whatever was in its memory.
	const query = `
		SELECT ` + versionNumber + `, default_collation_name, SUBSTRING_INDEX(schema_comment, '\0', 1)
		FROM information_schema.schemata WHERE schema_name = DATABASE()`
	return s.conn.QueryRowContext(ctx, query).Scan(&s.serverVersion, &s.collation, &s.comment)
}

func (s *snapshot) readRelation(ctx context.Context, r relation, columns []column) error {
	switch {
	case r.isView():
		return s.readView(ctx, r.name, columns)
	case r.isSequence():
		return s.readSequence(ctx, r.name)
	}
	return s.readTable(ctx, r, columns)
}

// insertsHistory reports whether the server lets an INSERT say when a row's version began and ended, as from 10.11.
func (c *catalog) insertsHistory() bool {
	var major, minor int
	_, err := fmt.Sscanf(c.serverVersion, "%d.%d", &major, &minor)
	return err == nil && (major > 10 || major == 10 && minor >= 11)
}

// definitions lists the objects that a copy can do without.
func (c *catalog) definitions() []definition {
	return slices.Concat(c.routines, c.foreignKeys, c.views, c.triggers, c.events)
}

// missingSequences lists those that a column's default names, though they have been dropped.
func (c *catalog) missingSequences() []string {
	var missing []string
	for _, t := range c.tables {
		missing = append(missing, t.sequences...)
	}
	slices.Sort(missing)
	return slices.DeleteFunc(slices.Compact(missing), func(name string) bool {
		return slices.ContainsFunc(c.sequences, func(s sequence) bool { return s.name == name }) || c.table(name) != nil
	})
}

func (c *catalog) table(name string) *table {
	i, found := slices.BinarySearchFunc(c.tables, name, func(t *table, name string) int { return strings.Compare(t.name, name) })
	if !found {
		return nil
	}
	return c.tables[i]
}

// omissions lists the objects that are known to be broken.
func (c *catalog) omissions() []engine.Omission {
	var omitted []engine.Omission
	for _, d := range c.definitions() {
		if d.broken != "" {
			omitted = append(omitted, omission(d.Object, d.broken))
		}
	}
	return omitted
}
