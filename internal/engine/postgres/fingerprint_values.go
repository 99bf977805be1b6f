package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
)

// firstVaryingOID is where the OIDs begin that may differ from one database to the next.
const firstVaryingOID = 10000

// textTypes are hashed as text. The binary form of a reg type is an OID, that of a tsquery shows how its
// equal operators were nested, and the others can hold a NaN, of which there are many.
var textTypes = []string{
	"regclass", "regcollation", "regconfig", "regdictionary", "regnamespace", "regoper", "regoperator", "regproc",
	"regprocedure", "regrole", "regtype", "tsquery", "box", "circle", "line", "lseg", "path", "point", "polygon", "cube",
}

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

// exact gives an expression whose binary form is the same for equal values in any database. A value's own is not:
// that of an array or a composite holds its members' type OIDs. It uses no cast that a tenant could redefine.
func (s shapes) exact(value string, oid uint32) string {
	t := s.types[oid]
	switch {
	case s.isPortable(oid):
		return value
	case oid == pgtype.Float4OID || oid == pgtype.Float8OID:
		// Arithmetic makes NaNs with other bits than the one that text gives, and SQL cannot tell them apart.
		return fmt.Sprintf("CASE WHEN %[1]s = 'NaN' THEN 'NaN' ELSE %[1]s END", value)
	case oid == pgtype.Float4ArrayOID || oid == pgtype.Float8ArrayOID:
		return fmt.Sprintf("array_replace(%s, 'NaN', 'NaN')", value)
	case oid == pgtype.XMLOID:
		// The server drops a leading line break each time that it writes a document out.
		return fmt.Sprintf("ltrim(textin(xml_out(%s)), chr(10))", value)
	case t.Kind == "d":
		base := s.types[t.Inner]
		return s.exact(fmt.Sprintf("(%s)::%s.%s", value, identifier(base.Schema), identifier(base.Name)), t.Inner)
	case t.Kind == "a":
		return fmt.Sprintf("ROW(array_dims(%s), %s)", value, s.exactMembers(value, t.Inner))
	case t.Kind == "m":
		return fmt.Sprintf("ROW(%s)", s.exactMembers(value, t.Inner))
	case t.Kind == "r":
		lower, upper := s.exact("lower("+value+")", t.Inner), s.exact("upper("+value+")", t.Inner)
		return fmt.Sprintf("ROW(isempty(%[1]s), lower_inc(%[1]s), upper_inc(%[1]s), %[2]s, %[3]s)", value, lower, upper)
	case t.Kind == "c":
		fields := []string{"num_nulls(" + value + ")"}
		for _, field := range s.columns[t.Inner] {
			fields = append(fields, s.exact("("+value+")."+identifier(field.Name), field.Type))
		}
		return "ROW(" + strings.Join(fields, ", ") + ")"
	case t.Send == "" || slices.Contains(textTypes, t.Name) && t.Kind == "b":
		return "textin(record_out(ROW(" + value + ")))"
	}
	return t.Send + "(" + value + ")"
}

func (s shapes) exactMembers(value string, member uint32) string {
	return fmt.Sprintf("num_nulls(%[1]s), ARRAY(SELECT record_send(ROW(%[2]s)) FROM (SELECT unnest(%[1]s) AS member) m)",
		value, s.exact("m.member", member))
}

// isPortable reports whether a type's binary form will do as it is.
func (s shapes) isPortable(oid uint32) bool {
	t := s.types[oid]
	if oid >= firstVaryingOID || t.Kind == "c" {
		return false
	}
	if t.Inner != 0 {
		return s.isPortable(t.Inner)
	}
	inexact := oid == pgtype.Float4OID || oid == pgtype.Float8OID || oid == pgtype.XMLOID
	return t.Send != "" && !inexact && !slices.Contains(textTypes, t.Name)
}
