package mariadb

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// columnType is a type, with literals that a lenient session can store in it.
type columnType struct {
	name   string
	values []string
	// random, if set, makes further literals.
	random func(*rand.Rand) string
	// keyed is set for a type that can be indexed whole, and noDefault for one whose values cannot all be defaults.
	keyed, noDefault bool
}

func (c columnType) value(rng *rand.Rand) string {
	if c.random != nil && oneIn(rng, 2) {
		return c.random(rng)
	}
	return pick(rng, c.values...)
}

var (
	texts = []string{
		`''`, `' '`, `'a '`, `'NULL'`, `'?'`, `'🟢'`, `'é𠜎🔴'`, `'it''s'`, `'\\'`, `'a\0b\Z'`, `'\r\n'`, `';\n-- x'`, `'*/ /*!'`,
		`'"'`, `'\\n'`, `'0'`, `'DELIMITER ;;'`,
	}
	binaries = []string{`''`, `x'00'`, `x'ff00805c27'`, `x'5c'`, `x'e05c'`, `x'f09f9fa2'`, `x'eda080'`, `x'0d0a'`, `'abc '`}
	times    = []string{
		`'0000-00-00 00:00:00'`, `'0001-01-01 00:00:00'`, `'2020-02-30 01:02:03'`, `'2020-00-00'`, `'9999-12-31 23:59:59.999999'`,
	}
	instants = []string{
		`'0000-00-00 00:00:00'`, `'1970-01-02 00:00:01'`, `'2038-01-18 03:14:07.999999'`, `'2021-10-31 01:30:00.5'`,
	}
	doubles = []string{
		"0", "-0e0", "-1e-300 * 1e-300", "5e-324", "1.7976931348623157e308", "-2.2250738585072014e-308",
		"0.1e0 + 0.2e0", "1e15", "1e-15",
	}
)

var columnTypes = []columnType{
	{name: "TINYINT", values: []string{"-128", "0", "127"}, keyed: true},
	{name: "BOOLEAN", values: []string{"TRUE", "FALSE", "2"}, keyed: true},
	{name: "SMALLINT UNSIGNED", values: []string{"0", "65535"}, keyed: true},
	{name: "MEDIUMINT", values: []string{"-8388608", "8388607"}, keyed: true},
	{name: "INT(5) ZEROFILL", values: []string{"0", "2134", "4294967295"}, keyed: true},
	{name: "BIGINT", values: []string{"-9223372036854775808", "9223372036854775807"}, keyed: true},
	{name: "BIGINT UNSIGNED ZEROFILL", values: []string{"0", "9223372036854775808", "18446744073709551615"}, keyed: true},
	{name: "DECIMAL(65,30)", values: []string{"0", "1e-30", "-" + strings.Repeat("9", 35) + "." + strings.Repeat("9", 30)}},
	{name: "DECIMAL(6,2) ZEROFILL", values: []string{"0", "1.5", "9999.99"}, keyed: true},
	{name: "FLOAT", values: []string{"51.507351", "1e-45", "3.4028234e38", "-1.2345678e-7", "16777217", "-0e0"}, random: anyFloat},
	{name: "FLOAT(9,4) UNSIGNED", values: []string{"0", "12345.6789", "0.0001"}, random: smallDouble},
	{name: "DOUBLE", values: doubles, random: anyDouble, noDefault: true},
	{name: "DOUBLE ZEROFILL", values: []string{"0", "0.30000000000000004", "1e300"}, random: smallDouble},
	{name: "DOUBLE(22,10)", values: []string{"0", "-123456789.0123456789"}, random: smallDouble},
	{name: "BIT(1)", values: []string{"0", "1"}, keyed: true},
	{name: "BIT(64)", values: []string{"0", "b'101110000100111'", "18446744073709551615"}, keyed: true},
	{name: "DATE", values: []string{`'0000-00-00'`, `'2020-02-31'`, `'2020-05-00'`, `'0000-01-01'`, `'9999-12-31'`}, keyed: true},
	{name: "DATETIME", values: times, keyed: true},
	{name: "DATETIME(6)", values: times, keyed: true},
	{name: "TIMESTAMP", values: instants, keyed: true},
	{name: "TIMESTAMP(6)", values: instants, keyed: true},
	{name: "TIME(6)", values: []string{`'-838:59:59.999999'`, `'-00:00:00.000001'`, `'00:00:00'`, `'838:59:59'`}, keyed: true},
	{name: "YEAR", values: []string{"0", "1901", "2000", "2155"}, keyed: true},
	{name: "CHAR(20)", values: texts, keyed: true},
	{name: "VARCHAR(20)", values: texts, keyed: true},
	{name: "VARCHAR(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin", values: append(texts, `x'eda080'`), keyed: true},
	{name: "VARCHAR(20) COMPRESSED", values: texts},
	{name: "TINYTEXT", values: texts},
	{name: "LONGTEXT", values: texts},
	{name: "JSON", values: []string{`'null'`, `'{"a": "🟢\\n", "a": 1.10}'`, `' [ ] '`, `'not JSON'`}},
	{name: "BINARY(8)", values: binaries, random: anyBytes, keyed: true},
	{name: "VARBINARY(8)", values: binaries, random: anyBytes, keyed: true},
	{name: "MEDIUMBLOB", values: binaries, random: anyBytes},
	{name: "ENUM('🟢', '🔴', '?', 'it''s', 'a\\\\b') COLLATE utf8mb4_bin", values: []string{`'🟢'`, `'🔴'`, `'?'`}},
	{name: "ENUM('', '2', '1', 'é')", values: []string{"0", "1", "2", "3", "4"}, keyed: true, noDefault: true},
	{name: "ENUM('new', 'paid', '1')", values: []string{"0", "1", "2", "3"}, keyed: true, noDefault: true},
	{name: "ENUM('a', 'A', 'a')", values: []string{"1", "2", "3"}, noDefault: true},
	{name: "ENUM(x'ff', x'fe', 'a') CHARACTER SET binary", values: []string{`x'ff'`, `x'fe'`}},
	{name: "ENUM('🟢', '🔴', 'a') CHARACTER SET utf16 COLLATE utf16_bin", values: []string{`'🟢'`, `'🔴'`, `'a'`}},
	{name: "SET('🟢', '🔴', 'x') CHARACTER SET utf8mb4 COLLATE utf8mb4_bin", values: []string{`''`, `'🔴'`, `'🟢,🔴,x'`}, keyed: true},
	{name: widestSet(), values: []string{"0", "1", "9223372036854775808", "18446744073709551615"}, noDefault: true},
	{name: "INET6", values: []string{`'::'`, `'::ffff:1.2.3.4'`, `'2001:db8::ff'`}, keyed: true},
	{name: "UUID", keyed: true, values: []string{
		`'123e4567-e89b-12d3-a456-426655440000'`, `'ffffffff-ffff-ffff-ffff-ffffffffffff'`,
	}},
	{name: "POINT REF_SYSTEM_ID=4326", values: []string{`ST_PointFromText('POINT(0.1 -1e300)', 4326)`}, noDefault: true},
	{name: "GEOMETRY", noDefault: true, values: []string{
		`ST_GeomFromText('POLYGON((0 0,1 0,1 1,0 0))', 3857)`, `ST_GeomFromText('GEOMETRYCOLLECTION EMPTY')`, "POINT(1, 2)",
	}},
}

// pickType gives one of columnTypes, or text in one of the character sets.
func pickType(rng *rand.Rand, charsets []string) columnType {
	if !oneIn(rng, 6) {
		return pick(rng, columnTypes...)
	}
	// A lenient session stores a question mark for what is no character. Many that are have no equal in Unicode.
	return columnType{
		name:      "VARCHAR(20) CHARACTER SET " + pick(rng, charsets...),
		values:    append([]string{`x'8160'`, `x'815f'`, `x'ed40'`, `x'8790'`, `x'955c'`, `x'd800'`, `x'81'`}, texts...),
		random:    anyBytes,
		noDefault: true,
	}
}

func widestSet() string {
	var members []string
	for i := range 64 {
		members = append(members, fmt.Sprintf("'%d?'", i))
	}
	return "SET(" + strings.Join(members, ", ") + ")"
}

func anyBytes(rng *rand.Rand) string { return fmt.Sprintf("x'%016x'", rng.Uint64()) }

// anyFloat leaves out one bit of the exponent, and so infinity and NaN.
func anyFloat(rng *rand.Rand) string {
	return fmt.Sprintf("%.17e", math.Float32frombits(rng.Uint32()&^(1<<23)))
}

func anyDouble(rng *rand.Rand) string {
	return fmt.Sprintf("%.17e", math.Float64frombits(rng.Uint64()&^(1<<52)))
}

func smallDouble(rng *rand.Rand) string { return fmt.Sprintf("%.17e", rng.Float64()*1000) }
