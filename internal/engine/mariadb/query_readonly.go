package mariadb

import (
	"context"
	"crypto/rand"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// A read-only transaction stays so only until it ends, and a statement can end it: by SET STATEMENT,
// in a procedure, or just by being one that commits. An XA transaction ends only for whoever knows
// its name, so inside one with a random name the server itself refuses all of those.

// The server's error numbers for what a read-only query runs into.
const (
	notSupportedYet   = 1235
	insideXA          = 1399
	readOnlyStatement = "1792"
)

// errWouldWrite has the server's own words for a change, as those for XA would puzzle the tenant.
var errWouldWrite = &engine.Refusal{Message: "Cannot execute statement in a READ ONLY transaction", Code: readOnlyStatement}

// readingVerbs start the statements that can neither lift read-only nor run one that does.
var readingVerbs = []string{"select", "with", "values", "(", "show", "explain", "describe", "desc", "check", "checksum", "help"}

// beginReadOnly sees to it that running text can change nothing. The session must be read-only already.
func (s *session) beginReadOnly(ctx context.Context, text string) error {
	// CHECK TABLE changes nothing, but it commits.
	if isOneStatementOf(text, "check") {
		return nil
	}
	_, err := s.conn.ExecContext(ctx, "XA START '"+rand.Text()+"'")
	if !hasNumber(err, notSupportedYet) {
		return refusal(err)
	}
	// A Galera cluster has no XA.
	if !isOneStatementOf(text, readingVerbs...) {
		return errWouldWrite
	}
	return s.exec(ctx, "START TRANSACTION")
}

// isOneStatementOf reports whether every server takes text for one statement that starts with one
// of the verbs. Even a quoted semicolon rules that out, since sql_mode decides where a quote ends.
func isOneStatementOf(text string, verbs ...string) bool {
	verb := sqltext.Head(text, sqltext.MariaDB(), 1).At(0)
	hasSemicolon := strings.Contains(strings.TrimRight(text, "; \t\r\n"), ";")
	return verb.Is(verbs...) && !hasSemicolon && !strings.Contains(text[:verb.Start], "!")
}
