package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// denials are the codes of a refused login, a wrong password, a missing right and a read-only transaction.
var denials = []string{"28000", invalidPassword, insufficientPrivilege, "25006"}

const probeTable = defaultSchema + "." + engine.ProbeTable

// OpenProbe implements engine.Contents.
func (e *Engine) OpenProbe(ctx context.Context, as engine.Access) (engine.Probe, error) {
	conn, err := e.logIn(ctx, as)
	if err != nil {
		return nil, markDenied(err)
	}
	return probe{conn}, nil
}

// probe implements engine.Probe.
type probe struct{ conn *pgx.Conn }

func (p probe) Prepare(ctx context.Context) error {
	return markDenied(execAll(ctx, p.conn, "CREATE TABLE "+probeTable+" (id serial PRIMARY KEY, body text)"))
}

func (p probe) Add(ctx context.Context, texts ...string) error {
	_, err := p.conn.Exec(ctx, "INSERT INTO "+probeTable+" (body) SELECT unnest($1::text[])", texts)
	return markDenied(err)
}

func (p probe) Count(ctx context.Context) (int, error) {
	var rows int
	err := p.conn.QueryRow(ctx, "SELECT count(*) FROM "+probeTable).Scan(&rows)
	return rows, markDenied(err)
}

func (p probe) Remove(ctx context.Context) error {
	remove := fmt.Sprintf("DELETE FROM %[1]s WHERE id = (SELECT max(id) FROM %[1]s)", probeTable)
	return markDenied(execAll(ctx, p.conn, "SET TRANSACTION READ WRITE", remove))
}

func (p probe) Close() { hangUp(p.conn) }

func markDenied(err error) error {
	if hasCode(err, denials...) {
		return fmt.Errorf("%w: %w", engine.ErrDenied, err)
	}
	return err
}
