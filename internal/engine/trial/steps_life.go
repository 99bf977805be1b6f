package trial

import (
	"context"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// The first tenant gets enough that its size stands clear of an empty database's.
const (
	rowBytes  = 16 << 10
	firstRows = 48
	// leastSize allows for a server that compresses.
	leastSize = firstRows * rowBytes / 4
)

func (r *run) create(ctx context.Context) error {
	for _, tenant := range []engine.Tenant{r.first, r.second} {
		if err := r.dropLeftover(ctx, tenant); err != nil {
			return err
		}
		if err := r.server.Create(ctx, tenant); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) dropLeftover(ctx context.Context, tenant engine.Tenant) error {
	left, err := r.server.Taken(ctx, tenant)
	if err != nil || !left {
		return err
	}
	return r.server.Drop(ctx, tenant)
}

func (r *run) write(ctx context.Context) error {
	if err := r.requireAllowed(ctx, "a tenant", r.first.Access(), filling(firstRows)...); err != nil {
		return err
	}
	return r.requireAllowed(ctx, "a tenant", r.second.Access(), filling(1)...)
}

func filling(rows int) []act {
	return []act{
		{"make a table", func(ctx context.Context, p engine.Probe) error { return p.Prepare(ctx) }},
		{"add rows", func(ctx context.Context, p engine.Probe) error { return p.Add(ctx, randomTexts(rows)...) }},
		{"read its rows back", func(ctx context.Context, p engine.Probe) error {
			found, err := p.Count(ctx)
			if err == nil && found != rows {
				return fmt.Errorf("it wrote %d, and found %d", rows, found)
			}
			return err
		}},
	}
}

func randomTexts(count int) []string {
	texts := make([]string, count)
	for i := range texts {
		var text strings.Builder
		for text.Len() < rowBytes {
			text.WriteString(secret.Token())
		}
		texts[i] = text.String()
	}
	return texts
}

func (r *run) rotate(ctx context.Context) error {
	old := r.first.Access()
	err := r.connected(ctx, old, func(open engine.Probe) error {
		if err := reading.do(ctx, open); err != nil {
			return err
		}
		r.first.Password = secret.Token()
		if err := r.setMode(ctx, engine.Writable); err != nil {
			return err
		}
		if reading.do(ctx, open) == nil {
			return &allowed{who: "a connection from before the rotate", verb: "still read"}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := r.requireDenied(ctx, "the old password", old, reading); err != nil {
		return err
	}
	return r.requireAllowed(ctx, "the new password", r.first.Access(), adding)
}

func (r *run) measure(ctx context.Context) error {
	sizes, err := r.server.Sizes(ctx, []string{r.first.Database})
	if err != nil {
		return err
	}
	if size := sizes[r.first.Database]; size < leastSize {
		return fmt.Errorf("a database with %d KiB of random text measures %d KiB", firstRows*rowBytes>>10, size>>10)
	}
	return nil
}
