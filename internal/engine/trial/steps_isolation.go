package trial

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// stranger is a login that has no business in the database that it names.
type stranger struct {
	who string
	as  engine.Access
}

func (r *run) reachEachOther(ctx context.Context) error {
	const who = "in another's database, a tenant"
	first, second := r.first.Access(), r.second.Access()
	first.Database, second.Database = second.Database, first.Database
	return r.keepOut(ctx, stranger{who, first}, stranger{who, second})
}

func (r *run) enterWithoutLogin(ctx context.Context) error {
	guessed := r.first.Access()
	guessed.Password = secret.Token()
	return r.keepOut(ctx,
		stranger{"in a tenant's database, a client with no login", engine.Access{Database: r.first.Database}},
		stranger{"in a tenant's database, a client with a wrong password", guessed})
}

// keepOut tries every stranger, and puts a breach before any other failure.
func (r *run) keepOut(ctx context.Context, strangers ...stranger) error {
	var doubt error
	for _, s := range strangers {
		err := r.requireDenied(ctx, s.who, s.as, reading, adding, removing, tampering)
		if wrongly, ok := errors.AsType[*allowed](err); ok {
			wrongly.breach = true
			return wrongly
		}
		if doubt == nil {
			doubt = err
		}
	}
	if doubt != nil {
		return doubt
	}
	// A tenant that had gone meanwhile would have turned everyone away too.
	return r.requireAllowed(ctx, "its own tenant", r.first.Access(), reading)
}
