package trial

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// guestPurpose is the letter in the name of the login that dumps.
const guestPurpose = 'b'

// backUpAndRestore replaces the second tenant's contents with the first's, as a restore in place would.
func (r *run) backUpAndRestore(ctx context.Context) error {
	var file bytes.Buffer
	dumped, err := r.dumpAsGuest(ctx, &file)
	if err != nil {
		return err
	}
	if err := r.server.Clear(ctx, r.second, nil); err != nil {
		return err
	}
	loaded, err := r.server.Load(ctx, r.second.Access(), engine.Source{Reader: bufio.NewReader(&file), Own: true})
	if err != nil {
		return err
	}
	copied, err := r.server.Fingerprint(ctx, r.second.Access())
	if err != nil {
		return err
	}
	comparison := engine.Compare(dumped.Fingerprint, copied, slices.Concat(dumped.Omitted, loaded.Omitted))
	if !comparison.Exact() {
		differences := slices.Concat(comparison.Differences, comparison.Notes)
		return fmt.Errorf("the restored database is not equal to its source. %s", strings.Join(differences, " "))
	}
	return nil
}

// dumpAsGuest uses a temporary login, as every backup does. If the dump fails, the login goes with its tenant.
func (r *run) dumpAsGuest(ctx context.Context, file io.Writer) (engine.Dumped, error) {
	guest := engine.Guest{User: r.first.GuestName(guestPurpose, id.New()), Password: secret.Token(), Level: engine.Full}
	if err := r.server.Admit(ctx, r.first, guest); err != nil {
		return engine.Dumped{}, err
	}
	login := engine.Access{Database: r.first.Database, User: guest.User, Password: guest.Password}
	dumped, err := r.server.Dump(ctx, login, file)
	if err != nil {
		return engine.Dumped{}, err
	}
	return dumped, r.server.Dismiss(ctx, r.first, guest.User)
}
