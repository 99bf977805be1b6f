package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// collationClashes are the server's errors for a mix of collations among two operands, three, or more.
var collationClashes = []uint16{1267, 1270, 1271}

// mendConversions makes a clause's expressions fit to be read again. Where one mixes character sets, the server shows
// the conversion that it has put in, but not its collation, and may then refuse its own spelling. Given the expression
// without the conversion, it puts the same one in again.
func (s *snapshot) mendConversions(ctx context.Context, table, text string) (string, error) {
	clause := tokenise(text, "")
	if !clause.Has("using") {
		return text, nil
	}
	mended := replacements{}
	for _, at := range expressionSpans(clause) {
		expression := clause.Source(clause.At(at.first), clause.At(at.last))
		plain := withoutConversions(expression)
		if plain == expression {
			continue
		}
		_, err := s.conn.ExecContext(ctx, "SELECT "+expression+" FROM "+identifier(table)+" LIMIT 0")
		if hasNumber(err, collationClashes...) {
			mended.put(at, plain)
			continue
		}
		if _, isOwn := ownTrouble(err); err != nil && !isOwn {
			return "", err
		}
	}
	return clause.Rewrite(mended.at), nil
}

// expressionSpans finds the bracketed expressions and the calls that follow AS, CHECK and DEFAULT.
func expressionSpans(clause sqltext.Statement) []span {
	var spans []span
	for open := find(clause, 0, "("); open >= 0; {
		at := span{first: open, last: find(clause, open+1, ")")}
		if clause.At(open-2).Is("default") && !clause.At(open-1).Is("check") {
			at.first--
		}
		if clause.At(at.first-1).Is("as", "check", "default") {
			spans = append(spans, at)
		}
		open = find(clause, at.last+1, "(")
	}
	return spans
}

// withoutConversions turns each CONVERT(x USING charset) into (x).
func withoutConversions(expression string) string {
	s := tokenise(expression, "")
	edits := replacements{}
	for i, token := range s.Tokens {
		if !token.Is("convert") || !s.At(i+1).Is("(") {
			continue
		}
		if using := find(s, i+2, "using", ")"); s.At(using).Is("using") {
			edits.put(span{first: i, last: i}, "")
			edits.put(span{first: using, last: using + 1}, "")
		}
	}
	return s.Rewrite(edits.at)
}
