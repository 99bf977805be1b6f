package mariadb

import (
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// spelling appends the literal for a value that is not NULL.
type spelling func(to, value []byte) []byte

// escapes gives the letter that follows a backslash in place of a byte.
var escapes = [256]byte{'\\': '\\', '\'': '\'', '\n': 'n', '\r': 'r', 0: '0', 0x1a: 'Z'}

func asNumber(to, value []byte) []byte { return append(to, value...) }

func asHex(to, value []byte) []byte {
	to = append(to, "x'"...)
	to = hex.AppendEncode(to, value)
	return append(to, '\'')
}

func asQuoted(to, value []byte) []byte {
	to = append(to, '\'')
	copied := 0
	for i, c := range value {
		if letter := escapes[c]; letter != 0 {
			to = append(to, value[copied:i]...)
			to = append(to, '\\', letter)
			copied = i + 1
		}
	}
	to = append(to, value[copied:]...)
	return append(to, '\'')
}

// asUTF8 falls back on hexadecimal for the surrogates that the server accepts, so that the file stays valid UTF-8.
func asUTF8(to, value []byte) []byte {
	if !utf8.Valid(value) {
		return asHex(to, value)
	}
	return asQuoted(to, value)
}

// asASCII leaves the server nothing to convert, since not every character comes back from UTF-8 as the same bytes.
func asASCII(to, value []byte) []byte {
	if !isASCII(value) {
		return asHex(to, value)
	}
	return asQuoted(to, value)
}

// asLatin1 converts the commonest of the older sets, all of whose characters come back from UTF-8 as they were.
func asLatin1(to, value []byte) []byte {
	if isASCII(value) {
		return asQuoted(to, value)
	}
	var text []byte
	for _, c := range value {
		// The server's latin1 is Windows-1252, whose five gaps it fills with the control characters of those numbers.
		r := charmap.Windows1252.DecodeByte(c)
		if r == utf8.RuneError {
			r = rune(c)
		}
		text = utf8.AppendRune(text, r)
	}
	return asQuoted(to, text)
}

// textSpelling is for text that is given in the bytes of its own character set.
func textSpelling(charset string) spelling {
	switch {
	case isUTF8(charset):
		return asUTF8
	case charset == "latin1":
		return asLatin1
	case charset == "ascii", strings.HasPrefix(charset, "latin"), strings.HasPrefix(charset, "cp125"):
		return asASCII
	}
	return asHex
}

func isUTF8(charset string) bool { return strings.HasPrefix(charset, "utf8") }

func isASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// of gives the literal for a value.
func (spell spelling) of(value string) string { return string(spell(nil, []byte(value))) }

// quote spells text for a session in which backslashes escape.
func quote(text string) string { return spelling(asQuoted).of(text) }
