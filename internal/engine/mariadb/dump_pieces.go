package mariadb

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// writePieces puts a value into variables, and gives the expression that joins them. So no statement outgrows the
// server's max_allowed_packet, however many large values a row has.
func (in *inserter) writePieces(value []byte) string {
	var names []string
	var literal []byte
	for len(value) > 0 {
		end := min(len(value), pieceBytes)
		// Text that is cut between two characters need not be spelt in hexadecimal.
		for end < len(value) && end > pieceBytes-utf8.UTFMax && !utf8.RuneStart(value[end]) {
			end--
		}
		in.variables++
		name := fmt.Sprint("@piece", in.variables)
		literal = asUTF8(literal[:0], value[:end])
		in.write("SET ", name, " = _binary ")
		_, _ = in.out.Write(literal) // A failure shows at the flush.
		in.write(";\n")
		names = append(names, name)
		value = value[end:]
	}
	return "CONCAT(" + strings.Join(names, ", ") + ")"
}
