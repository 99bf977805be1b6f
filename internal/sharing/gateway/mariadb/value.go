package mariadb

import (
	"math"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// These are the widths of the floating-point types in the binary protocol.
const (
	floatBytes  = 4
	doubleBytes = 8
)

// integerWidths gives how many bytes each type of integer takes in the binary protocol.
var integerWidths = map[byte]uint64{
	mysql.MYSQL_TYPE_TINY:     1,
	mysql.MYSQL_TYPE_SHORT:    2,
	mysql.MYSQL_TYPE_YEAR:     2,
	mysql.MYSQL_TYPE_INT24:    4,
	mysql.MYSQL_TYPE_LONG:     4,
	mysql.MYSQL_TYPE_LONGLONG: 8,
}

// valueType is the type of a column or a parameter.
type valueType struct {
	kind     byte
	unsigned bool
}

func (t valueType) isNumber() bool {
	_, isInteger := integerWidths[t.kind]
	return isInteger || t.kind == mysql.MYSQL_TYPE_FLOAT || t.kind == mysql.MYSQL_TYPE_DOUBLE
}

// readAsText reads one value of the binary protocol, and spells it as the text protocol would.
func (t valueType) readAsText(f *fields) []byte {
	if width, isInteger := integerWidths[t.kind]; isInteger {
		if t.unsigned {
			return strconv.AppendUint(nil, f.number(width), 10)
		}
		return strconv.AppendInt(nil, f.signedNumber(width), 10)
	}
	switch t.kind {
	case mysql.MYSQL_TYPE_NULL:
		return nil
	case mysql.MYSQL_TYPE_FLOAT:
		value := math.Float32frombits(uint32(f.number(floatBytes)))
		return strconv.AppendFloat(nil, float64(value), 'g', -1, 32)
	case mysql.MYSQL_TYPE_DOUBLE:
		value := math.Float64frombits(f.number(doubleBytes))
		return strconv.AppendFloat(nil, value, 'g', -1, 64)
	case mysql.MYSQL_TYPE_DATE:
		return timeAsText(f.sized(), mysql.FormatBinaryDate)
	case mysql.MYSQL_TYPE_DATETIME, mysql.MYSQL_TYPE_TIMESTAMP:
		return timeAsText(f.sized(), mysql.FormatBinaryDateTime)
	case mysql.MYSQL_TYPE_TIME:
		return timeAsText(f.sized(), mysql.FormatBinaryTime)
	default:
		return f.sized()
	}
}

// timeAsText gives a date or a time back as it is if format cannot read it.
func timeAsText(value []byte, format func(size int, value []byte) ([]byte, error)) []byte {
	text, err := format(len(value), value)
	if err != nil {
		return value
	}
	return text
}
