package postgres

import (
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

// hashOf is a 64-bit hash of some values' binary form. It is the server's own, as SHA-256 takes
// several times as long as dumping a short row does.
func hashOf(values string) string {
	return "hash_record_extended(ROW(record_send(ROW(" + values + "))), 0)"
}

// sumOf adds up the hashes of some columns of t.
func (s shapes) sumOf(columns []field) string {
	var values []string
	for _, column := range columns {
		values = append(values, s.exact("t."+identifier(column.Name), column.Type))
	}
	return "sum(" + hashOf(strings.Join(values, ", ")) + ")"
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
		base := s.types[s.baseOf(oid)]
		return s.exact(fmt.Sprintf("(%s)::%s.%s", value, identifier(base.Schema), identifier(base.Name)), base.OID)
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
