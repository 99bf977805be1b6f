package sqltext_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

func TestMariaDBUnderEndsQuotesAsTheModeDoes(t *testing.T) {
	for _, c := range []struct {
		mode, text string
		kind       sqltext.Kind
		value      string
	}{
		{"STRICT_ALL_TABLES", `'a\' b'`, sqltext.String, `a\' b`},
		{"", `"a\" b"`, sqltext.String, `a\" b`},
		{"PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES", `'a\' b'`, sqltext.String, `a\`},
		{"NO_BACKSLASH_ESCAPES", `"a\" b"`, sqltext.String, `a\`},
		{"ANSI_QUOTES", `"a\" b"`, sqltext.Name, `a\`},
	} {
		token := sqltext.Head(c.text, sqltext.MariaDBUnder(c.mode), 1).At(0)
		assert.Equal(t, c.kind, token.Kind, c)
		assert.Equal(t, c.value, token.Value, c)
	}
}
