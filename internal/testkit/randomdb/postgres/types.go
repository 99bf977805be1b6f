package postgres

import (
	"fmt"
	"slices"
	"strings"
)

// dataType is a type with some values. Each is an expression that can be cast to it.
type dataType struct {
	name   string
	values []string
}

var texts = []string{
	"", " ", "plain", "🙂𠜎", "it's", `"`, `\`, `\N`, `\.`, "a\n\\.\nb", "\r\n", "\r", "\t", "\x01\x7f", "NULL", "{a,b}", "(,)", "$$",
	"é", "e\u0301", "\ufeff", "; -- /*", "trailing  ", "%s",
}

func typeOf(name string, values ...string) dataType {
	t := dataType{name: name}
	for _, value := range values {
		t.values = append(t.values, literal(value))
	}
	return t
}

func (t dataType) with(expressions ...string) dataType {
	t.values = slices.Concat(t.values, expressions)
	return t
}

var builtInTypes = []dataType{
	typeOf("boolean", "t", "f"),
	typeOf("smallint", "-32768", "32767", "0"),
	typeOf("integer", "-2147483648", "2147483647", "1"),
	typeOf("bigint", "-9223372036854775808", "9223372036854775807", "9007199254740993"),
	typeOf("numeric", "NaN", "Infinity", "-Infinity", "1.500", "0.000", "1e-400", "-1e300"),
	typeOf("numeric(8,3)", "99999.999", "-0.001", "NaN"),
	typeOf("real", "-0", "NaN", "1e-45", "3.4028235e38", "51.507351", "-Infinity").with("'Infinity'::real - 'Infinity'::real"),
	typeOf("float8", "-0", "5e-324", "1.7976931348623157e308", "0.30000000000000004").with("'Infinity'::float8 * 0"),
	typeOf("money", "-92233720368547758.08", "0.01"),
	typeOf("text", texts...).with("repeat('long 🙂', 2000)"),
	typeOf("varchar(20)", texts...),
	typeOf("char(12)", texts...),
	typeOf(`text COLLATE "C"`, texts...),
	typeOf("name", texts...),
	typeOf(`"char"`, "a", "", `\`),
	typeOf("bytea", `\x`, `\x00`, `\x5c2e0a`, `\xff00fe`),
	typeOf("date", "4713-01-01 BC", "5874897-12-31", "infinity", "-infinity", "2000-02-29", "0001-02-03"),
	typeOf("time", "24:00", "00:00:00.000001"),
	typeOf("timetz", "24:00-15:59", "01:02:03.4+05:45:13"),
	typeOf("timestamp", "294276-12-31 23:59:59.999999", "4713-01-01 BC", "infinity", "2021-03-28 02:30"),
	typeOf("timestamptz", "1883-11-18 12:00:01+00", "-infinity", "2021-10-31 00:30:00.000001+00", "0044-03-15 12:00+00 BC"),
	typeOf("interval", "178000000 years", "-1 mons +2 days -00:00:00.000001", "24 hours", "1 day", "-1 days +1 hour"),
	typeOf("interval day to second(2)", "1 day 00:00:00.01"),
	typeOf("uuid", "00000000-0000-0000-0000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff"),
	typeOf("json", `{"a": 1,  "a": 2}`, `"\u0000"`, "null", " [1e400,\n-0] ", `"🙂"`),
	typeOf("jsonb", `{"b": 1.50, "": {}}`, "null", `"\ud83d\ude42"`, "[1e100]"),
	typeOf("jsonpath", `$.a[*] ? (@ > 1 && (@ < 5 && @ != 3))`, `strict $."🙂"`),
	typeOf("xml", "<a b='1'>🙂</a>", "text <b/>", "", "\n\n<a/>", `<?xml version="1.0" encoding="UTF-8"?><a/>`),
	typeOf("bit(9)", "100000001", "000000000"),
	typeOf("varbit", "", "0", "00", "101"),
	typeOf("inet", "::ffff:1.2.3.4/100", "10.0.0.1/8", "0.0.0.0"),
	typeOf("cidr", "10.0.0.0/8", "::/0"),
	typeOf("macaddr", "08:00:2b:01:02:03"),
	typeOf("macaddr8", "08:00:2b:01:02:03:04:05"),
	typeOf("point", "(-0,NaN)", "(0.1,1e308)").with("point('Infinity'::float8 * 0, 1)"),
	typeOf("line", "{1,-1,0.1}"),
	typeOf("lseg", "[(0,0),(0.1,1)]"),
	typeOf("box", "(1,1),(0,0.1)"),
	typeOf("path", "[(0,0),(1,1)]", "((0,0),(1,1))"),
	typeOf("polygon", "((0,0),(1,1),(1,0.1))"),
	typeOf("circle", "<(0,0),0.1>"),
	typeOf("tsvector", "", "a:1A,2 'it''s' 🙂"),
	typeOf("tsquery", "a & (b & c)", "!a <2> b:*A | c"),
	typeOf("int4range", "empty", "[1,5]", "(,)"),
	typeOf("numrange", "(1.0,1.50]", "[,NaN)"),
	typeOf("tstzrange", "[-infinity,infinity]", "(,2000-01-01 00:00+00)"),
	typeOf("datemultirange", "{}", "{[2000-01-01,2000-02-01),[2001-01-01,)}"),
	typeOf("oid", "0", "4294967295"),
	typeOf("pg_lsn", "FFFFFFFF/FFFFFFFF"),
	typeOf("tid", "(4294967295,65535)"),
	typeOf("xid8", "12345678901"),
	typeOf("pg_snapshot", "10:20:10,14"),
	typeOf("int2vector", "1 2"),
	typeOf("regtype", "integer", "text[]"),
	typeOf("regconfig", "english"),
}

var extensionTypes = map[string]dataType{
	"citext": typeOf("public.citext", "MiXed", "É"),
	"hstore": typeOf("public.hstore", "", `a=>NULL, "🙂"=>"\""`),
	"ltree":  typeOf("public.ltree", "", "a.b.c"),
	"cube":   typeOf("public.cube", "(1,2),(1,2)", "(0.1,NaN)"),
	"isn":    typeOf("public.isbn13", "978-0-393-04002-9"),
}

// addTypes makes types of the tenant's own, each of which may be built on those before it.
func (g *generator) addTypes() {
	if g.oneIn(4) {
		extension := pick(g.rng, []string{"citext", "hstore", "ltree", "cube", "isn"})
		g.add("CREATE EXTENSION %s", extension)
		g.types = append(g.types, extensionTypes[extension])
	}
	makers := []func(name string) dataType{g.enum, g.domain, g.composite, g.floatRange}
	for range 1 + g.rng.IntN(4) {
		made := pick(g.rng, makers)(g.qualifiedName())
		g.types = append(g.types, made, typeOf("regtype", made.name))
	}
}

func (g *generator) enum(name string) dataType {
	g.add("CREATE TYPE %s AS ENUM ('🟢', '', 'it''s'); ALTER TYPE %[1]s ADD VALUE '🔴' BEFORE ''", name)
	return typeOf(name, "🟢", "🔴", "", "it's")
}

func (g *generator) domain(name string) dataType {
	base := g.dataType()
	g.add("CREATE DOMAIN %s AS %s CONSTRAINT %s CHECK (num_nulls(VALUE) < 2)", name, base.name, g.name())
	return dataType{name: name, values: []string{g.value(base), g.value(base)}}
}

func (g *generator) composite(name string) dataType {
	first, second := g.dataType(), g.dataType()
	g.add("CREATE TYPE %s AS (%s %s, gone int, %s %s); ALTER TYPE %[1]s DROP ATTRIBUTE gone",
		name, g.name(), first.name, g.name(), second.name)
	return dataType{name: name, values: []string{"ROW(NULL, NULL)", fmt.Sprintf("ROW(%s, %s)", g.value(first), g.value(second))}}
}

func (g *generator) floatRange(name string) dataType {
	g.add("CREATE TYPE %s AS RANGE (subtype = float8, multirange_type_name = %s)", name, g.qualifiedName())
	return typeOf(name, "empty", "[-0,0.1]", "(,NaN)")
}

// dataType picks a type, or an array of one.
func (g *generator) dataType() dataType {
	t := pick(g.rng, builtInTypes)
	if len(g.types) > 0 && g.oneIn(3) {
		t = pick(g.rng, g.types)
	}
	if !g.oneIn(4) || t.name == "int2vector" {
		return t
	}
	first, second := g.value(t), g.value(t)
	return dataType{name: t.castName() + "[]", values: []string{
		"'{}'",
		fmt.Sprintf("ARRAY[%s, %s]", first, second),
		fmt.Sprintf("array_fill(%s, '{2,1}', '{-3,7}')", first),
	}}
}

func (t dataType) castName() string {
	name, _, _ := strings.Cut(t.name, " COLLATE")
	return name
}

func (g *generator) value(t dataType) string {
	if g.oneIn(8) {
		return "NULL::" + t.castName()
	}
	return fmt.Sprintf("(%s)::%s", pick(g.rng, t.values), t.castName())
}
