package postgres

import (
	"context"
	_ "embed"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

//go:embed fingerprint_objects.sql
var objectsQuery string

// objectParts digests every definition. It also lists the objects that no dump holds.
func (s *snapshot) objectParts(ctx context.Context) ([]engine.Part, []engine.Omission, error) {
	rows, err := s.conn.Query(ctx, objectsQuery, s.tenant)
	if err != nil {
		return nil, nil, err
	}
	// An object has several rows: one for each column of a table, or each function of one name.
	digests := map[engine.Object][]string{}
	var objects []engine.Object
	var omitted []engine.Omission
	var name objectName
	var facts, expression, omission string
	into := []any{&name.Kind, &name.Schema, &name.Name, &name.Member, &facts, &expression, &omission}
	_, err = pgx.ForEachRow(rows, into, func() error {
		object := name.object()
		if digests[object] == nil {
			objects = append(objects, object)
		}
		digests[object] = append(digests[object], engine.Digest(facts, settled(expression)))
		if omission != "" {
			omitted = append(omitted, engine.Omission{Object: object, Reason: omission})
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}

	var parts []engine.Part
	for _, object := range objects {
		slices.Sort(digests[object])
		parts = append(parts, engine.Part{Object: object, Digest: engine.Digest(digests[object]...)})
	}
	return parts, omitted, nil
}
