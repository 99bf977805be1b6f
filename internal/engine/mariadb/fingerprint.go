package mariadb

import (
	"context"
	"database/sql"

	"github.com/cubbydb/cubby/internal/engine"
)

// fingerprintMethod must change whenever the same database would get other digests.
const fingerprintMethod = "1"

// Fingerprint implements engine.Transfer.
func (e *Engine) Fingerprint(ctx context.Context, of engine.Access) (engine.Fingerprint, error) {
	s, err := e.openSnapshot(ctx, of)
	if err != nil {
		return engine.Fingerprint{}, err
	}
	defer s.Close()
	fingerprint := s.fingerprintWithoutRows()
	for _, t := range s.tables {
		rows, err := s.hashRows(ctx, t, "NULL", func([]sql.RawBytes) error { return nil })
		if err != nil {
			return engine.Fingerprint{}, err
		}
		fingerprint.Parts = append(fingerprint.Parts, rows)
	}
	return fingerprint, nil
}

func (c *catalog) fingerprintWithoutRows() engine.Fingerprint {
	parts := []engine.Part{{Object: object("database's", "collation and comment"), Digest: engine.Digest(c.collation, c.comment)}}
	for _, s := range c.sequences {
		parts = append(parts, s.part)
	}
	for _, t := range c.tables {
		parts = append(parts, t.part)
	}
	for _, d := range c.definitions() {
		parts = append(parts, d.Part)
	}
	return engine.Fingerprint{Method: "MariaDB " + c.serverVersion + ", method " + fingerprintMethod, Parts: parts}
}
