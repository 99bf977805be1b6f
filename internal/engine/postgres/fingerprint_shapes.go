package postgres

import (
	"context"
	"slices"
)

// field is a column of a table, or of a composite type.
type field struct {
	Relation  uint32
	Name      string
	Type      uint32
	Generated bool
}

// dataType is what it takes to find a value's exact form.
type dataType struct {
	OID          uint32
	Schema, Name string
	// Kind is pg_type.typtype, or "a" for an array.
	Kind string
	// Inner is an array's element, a domain's base, a range's bound, a multirange's range or a composite's relation.
	Inner uint32
	// Send names the function that gives the binary form, if there is one.
	Send string
}

// shapes is the columns of some tables, and all the types that are found in them.
type shapes struct {
	columns map[uint32][]field
	types   map[uint32]dataType
}

// fieldsQuery sorts by name, since a copy may have an inheriting table's columns in another order.
const fieldsQuery = `
	SELECT attrelid, attname, atttypid, attgenerated = 's' FROM pg_attribute
	WHERE attrelid = ANY ($1::oid[]) AND attnum > 0 AND NOT attisdropped AND attgenerated <> 'v' ORDER BY attname`

const typesQuery = `
	SELECT t.oid, nspname, typname, kind,
	       CASE kind WHEN 'a' THEN typelem WHEN 'd' THEN typbasetype WHEN 'c' THEN typrelid
	                 WHEN 'r' THEN (SELECT rngsubtype FROM pg_range WHERE rngtypid = t.oid)
	                 WHEN 'm' THEN (SELECT rngtypid FROM pg_range WHERE rngmultitypid = t.oid) ELSE 0 END,
	       CASE WHEN typsend::oid = 0 THEN '' ELSE typsend::text END
	FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace,
	     LATERAL (SELECT CASE WHEN typtype = 'b' AND typinput = 'array_in'::regproc THEN 'a' ELSE typtype::text END) AS k (kind)
	WHERE t.oid = ANY ($1::oid[])`

// readShapes goes down a level at a time, from the tables to the innermost types.
func (s *snapshot) readShapes(ctx context.Context, tables []storedTable) (shapes, error) {
	found := shapes{columns: map[uint32][]field{}, types: map[uint32]dataType{}}
	var relations, types []uint32
	for _, table := range tables {
		relations = append(relations, table.OID)
	}
	for len(relations)+len(types) > 0 {
		fields, err := queryByOIDs[field](ctx, s, fieldsQuery, relations)
		if err != nil {
			return shapes{}, err
		}
		for _, field := range fields {
			found.columns[field.Relation] = append(found.columns[field.Relation], field)
			types = append(types, field.Type)
		}
		types = slices.DeleteFunc(types, func(oid uint32) bool { return found.types[oid].OID != 0 })
		described, err := queryByOIDs[dataType](ctx, s, typesQuery, types)
		if err != nil {
			return shapes{}, err
		}
		relations, types = found.add(described)
	}
	return found, nil
}

// add records some types, and gives what is inside them.
func (s shapes) add(described []dataType) (relations, types []uint32) {
	for _, t := range described {
		s.types[t.OID] = t
		switch {
		case t.Kind == "c" && s.columns[t.Inner] == nil:
			relations = append(relations, t.Inner)
		case t.Kind != "c" && t.Inner != 0:
			types = append(types, t.Inner)
		}
	}
	return relations, types
}

func queryByOIDs[T any](ctx context.Context, s *snapshot, query string, oids []uint32) ([]T, error) {
	if len(oids) == 0 {
		return nil, nil
	}
	return queryRows[T](ctx, s.conn, query, slices.Compact(slices.Sorted(slices.Values(oids))))
}

// split gives a table's plain columns, and its generated ones.
func (s shapes) split(table uint32) (plain, generated []field) {
	for _, column := range s.columns[table] {
		if column.Generated {
			generated = append(generated, column)
		} else {
			plain = append(plain, column)
		}
	}
	return plain, generated
}

// baseOf looks through domains.
func (s shapes) baseOf(oid uint32) uint32 {
	for s.types[oid].Kind == "d" {
		oid = s.types[oid].Inner
	}
	return oid
}
