package sqltext_test

import (
	"bufio"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// fragments are what lexers trip over, but for comments.
var fragments = []string{
	"a", "E", "é", "1", " ", "\n", "\r\n", ";", ";", "(", ")", "$", "$$", "$a$", `\`, "'", "''", `"`, "`", "'a;'", "\xff",
}

var commentFragments = []string{"--", "-- ", "#", "/*", "*/", "/* ; */", "/*!", "/*!80000 ", "/*M!100100 "}

// randomTexts gives the same texts in every run.
func randomTexts(from ...[]string) []string {
	random := rand.New(rand.NewPCG(1, 2))
	texts := make([]string, 2000)
	for i := range texts {
		for range random.IntN(24) {
			list := from[random.IntN(len(from))]
			texts[i] += list[random.IntN(len(list))]
		}
	}
	return texts
}

func TestTokensAndSpacesMakeUpATextWithoutComments(t *testing.T) {
	for _, dialect := range []func() sqltext.Dialect{postgres, sqltext.MariaDB, sqltext.MariaDBDump} {
		readable := 0
		for _, text := range randomTexts(fragments) {
			if _, err := sqltext.Split(text, dialect()); err != nil {
				continue
			}
			readable++
			end := 0
			for _, token := range sqltext.Head(text, dialect(), sqltext.MaxTokens).Tokens {
				require.Empty(t, strings.TrimSpace(text[end:token.Start]), "%q", text)
				require.Less(t, token.Start, token.End, "%q", text)
				end = token.End
			}
			require.Empty(t, strings.TrimSpace(text[end:]), "%q", text)
		}
		require.Greater(t, readable, 500)
	}
}

func TestRewritingTokensAsThemselvesChangesNothing(t *testing.T) {
	for _, dialect := range []func() sqltext.Dialect{postgres, sqltext.MariaDB, sqltext.MariaDBDump} {
		for _, text := range randomTexts(fragments, fragments, commentFragments) {
			s := sqltext.Head(text, dialect(), sqltext.MaxTokens)
			require.Equal(t, text, s.Rewrite(func(i int) (int, string) { return 1, s.Source(s.At(i), s.At(i)) }))
		}
	}
}

func TestPiecesDoNotDependOnHowAScriptIsRead(t *testing.T) {
	const smallestBuffer = 16
	for _, open := range []newScript{sqltext.NewPostgresScript, sqltext.NewMariaDBScript} {
		for _, text := range randomTexts(fragments, fragments, commentFragments) {
			want, wantErr := pieces(open(reader(text)))
			trickle := bufio.NewReaderSize(iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(text))), smallestBuffer)
			got, err := pieces(open(trickle))
			require.Equal(t, want, got, "%q", text)
			require.Equal(t, wantErr, err, "%q", text)
		}
	}
}
