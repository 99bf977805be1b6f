package sqltext_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

func TestSplitKeepsTheTextAsWritten(t *testing.T) {
	const single = " /* a */ SELECT 1; -- b"
	statements, err := sqltext.Split(single, sqltext.Postgres)
	require.NoError(t, err)
	require.Len(t, statements, 1)
	assert.Equal(t, single, statements[0].Text)

	statements, err = sqltext.Split(single+"\n SELECT /* c */ 'D' AS e ;", sqltext.Postgres)
	require.NoError(t, err)
	require.Len(t, statements, 2)
	first, second := statements[0], statements[1]
	assert.Equal(t, "SELECT 1", first.Text)
	assert.Equal(t, "SELECT /* c */ 'D' AS e", second.Text)
	assert.Equal(t, "'D' AS", second.Source(second.At(1), second.At(2)))
	assert.Empty(t, second.Source(second.At(1), second.At(9)))
}

func TestSplitBoundsTheTokensOfAText(t *testing.T) {
	most := strings.Repeat(";", sqltext.MaxTokens)
	_, err := sqltext.Split(most, sqltext.Postgres)
	require.NoError(t, err)
	_, err = sqltext.Split(most+"a", sqltext.Postgres)
	assert.ErrorContains(t, err, "more than 500000 tokens")
}

func TestKeywordsAreNeverQuoted(t *testing.T) {
	s := sqltext.Head(`COPY "from" 'stdin' TO /* a */ STDOUT`, sqltext.Postgres, sqltext.MaxTokens)
	assert.True(t, s.At(0).Is("select", "copy"))
	assert.False(t, s.At(1).Is("from"))
	assert.False(t, s.At(2).Is("stdin"))
	assert.False(t, s.At(-1).Is("stdout"))
	assert.False(t, s.At(5).Is("stdout"))

	assert.True(t, s.Has("to", "stdout"))
	assert.False(t, s.Has("from", "stdin"))
	assert.False(t, s.Has("copy", "to"))
	assert.False(t, s.Has("stdout", "with"))
}

func TestHeadReadsOnlyAsFarAsItIsAskedOrCan(t *testing.T) {
	const text = `INSERT INTO t VALUES ('open`
	assert.Equal(t, "insert into", show(sqltext.Head(text, sqltext.Postgres, 2)))
	assert.Equal(t, "insert into t values (", show(sqltext.Head(text, sqltext.Postgres, 100)))
	assert.Equal(t, "a ; b", show(sqltext.Head("a; b", sqltext.Postgres, 100)))
}

func TestRewriteChangesOnlyTheTokensThatItIsToldTo(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"nothing to change", "SELECT  'old.a' -- old.b", "SELECT  'old.a' -- old.b"},
		{"at the start", "OLD.a ", "new.a "},
		{"at the end", "/* é */ old.", "/* é */ new."},
		{"several", "SELECT old.A, 'É', old.old.b; -- c", "SELECT new.A, 'É', new.new.b; -- c"},
		{"a comment within the run", "a old /* b */ . c", "a new. c"},
		{"in an executable comment", "/*!50001 old.a */", "/*!50001 new.a */"},
		{"a run past the last token", "SELECT old", "SELECT old"},
		{"text that cannot be read", "old.a 'open old.b", "new.a 'open old.b"},
	} {
		s := sqltext.Head(c.text, sqltext.MariaDBDump(), sqltext.MaxTokens)
		rewritten := s.Rewrite(func(i int) (int, string) {
			if s.At(i).Is("old") {
				return 2, "new."
			}
			return 0, "unused"
		})
		assert.Equal(t, c.want, rewritten, c.name)
	}
}

func TestRewriteSkipsTheTokensThatItHasReplaced(t *testing.T) {
	s := sqltext.Head("a b c d e", sqltext.Postgres, sqltext.MaxTokens)
	assert.Equal(t, "A C e", s.Rewrite(func(i int) (int, string) { return 2, strings.ToUpper(s.At(i).Value) }))
}
