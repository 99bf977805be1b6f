package fleet

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

// Collation is one that a new database is asked to have. The zero value is the default, which every server has.
type Collation struct {
	// Name is as the servers spell it.
	Name string
	// lackedBy lists the servers that lack it, or that could not say.
	lackedBy []id.ID
}

// FindCollation asks an engine's servers for a collation, since their versions may differ. It fails unless one has it.
func (f *Fleet) FindCollation(ctx context.Context, kind engine.Kind, name string) (Collation, error) {
	var collation Collation
	var refusal, outage error
	for _, server := range f.Servers() {
		if server.Kind != kind {
			continue
		}
		found, err := server.findCollation(ctx, name)
		if err == nil {
			collation.Name = found
			continue
		}
		collation.lackedBy = append(collation.lackedBy, server.ID)
		if fault.Is(err, fault.Invalid) {
			refusal = err
		} else {
			outage = err
		}
	}
	switch {
	case collation.Name != "":
		return collation, nil
	case outage != nil: // The server that could not say may have it.
		return Collation{}, outage
	case refusal != nil:
		return Collation{}, refusal
	}
	return Collation{}, unavailable(kind)
}

func (s *Server) findCollation(ctx context.Context, name string) (string, error) {
	if !s.IsUp() {
		return "", unavailable(s.Kind)
	}
	var found string
	err := s.Call(ctx, func(ctx context.Context) (err error) {
		found, err = s.Engine.FindCollation(ctx, name)
		return err
	})
	return found, err
}
