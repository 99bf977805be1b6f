package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

// badForeignKey is InnoDB's code, among the warnings, for one cause of a cannotCreate.
const badForeignKey = 150

// omit goes on without an object, if the failure to make it is the object's own. Otherwise it gives the failure back.
func (l *loader) omit(ctx context.Context, object engine.Object, failure error) error {
	if hasNumber(failure, badSyntax) && l.serverVersion == l.script.sourceVersion {
		// This server could read the object, so the dump has misspelt it. The rows are still wanted, but no copy may
		// count as equal: the object is left out with no excuse.
		return nil
	}
	reason, isOwn := ownTrouble(failure)
	if hasNumber(failure, cannotCreate) {
		// A full disk has the same number.
		var err error
		reason, isOwn, err = l.warning(ctx, badForeignKey)
		if err != nil {
			return err
		}
	}
	if !isOwn {
		return failure
	}
	l.omitted = append(l.omitted, omission(object, reason))
	return nil
}
