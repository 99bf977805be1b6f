package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// fingerprintMethod must change whenever the same database would get other parts or digests.
const fingerprintMethod = "1"

// Fingerprint implements engine.Transfer.
func (e *Engine) Fingerprint(ctx context.Context, of engine.Access) (engine.Fingerprint, error) {
	dumped, err := e.readStill(ctx, of, func(ctx context.Context, s *snapshot) (engine.Dumped, error) {
		return s.describe(ctx)
	})
	return dumped.Fingerprint, err
}

// snapshot is a transaction that sees a database at one instant, and keeps its tables from being altered.
type snapshot struct {
	conn  *pgx.Conn
	watch *lockWatch
	// tenant is the role that owns the database's objects.
	tenant string
	// id lets another session see the same instant.
	id       string
	settings []roleSetting
	// counters are the sequences as they were just after the instant.
	counters []sequenceState
}

// describe takes the fingerprint.
func (s *snapshot) describe(ctx context.Context) (engine.Dumped, error) {
	objects, omitted, err := s.objectParts(ctx)
	if err != nil {
		return engine.Dumped{}, err
	}
	rows, err := s.rowParts(ctx)
	if err != nil {
		return engine.Dumped{}, err
	}
	parts := slices.Concat(objects, rows)
	for _, counter := range s.counters {
		parts = append(parts, counter.part())
	}
	for _, setting := range s.settings {
		parts = append(parts, setting.part())
	}
	// Even a minor version may spell a definition differently.
	method := "PostgreSQL " + serverRelease(s.conn) + ", method " + fingerprintMethod
	return engine.Dumped{Fingerprint: engine.Fingerprint{Method: method, Parts: parts}, Omitted: omitted}, nil
}

// serverRelease reads the 16.4 of "16.4 (Debian 16.4-1)".
func serverRelease(conn *pgx.Conn) string {
	release, _, _ := strings.Cut(conn.PgConn().ParameterStatus("server_version"), " ")
	return release
}
