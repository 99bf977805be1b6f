package postgres

import (
	"context"
	"crypto/tls"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/cubbydb/cubby/internal/engine"
)

// denials are the codes of a refused login, a wrong password, a missing right and a read-only transaction.
var denials = []string{"28000", invalidPassword, insufficientPrivilege, "25006"}

// refusedByPooler is the code that PgBouncer gives for any login that it turns away.
const refusedByPooler = "08P01"

const probeTable = defaultSchema + "." + engine.ProbeTable

// OpenProbe implements engine.Contents.
func (e *Engine) OpenProbe(ctx context.Context, as engine.Access) (engine.Probe, error) {
	conn, err := e.logIn(ctx, as)
	if hasCode(err, invalidPassword) {
		if other, otherErr := pgx.ConnectConfig(ctx, switchTLS(e.sessionConfig(as))); otherErr == nil {
			return probe{other}, nil
		}
	}
	if hasCode(err, refusedByPooler) {
		return nil, engine.Denied(err)
	}
	if err != nil {
		return nil, markDenied(err)
	}
	return probe{conn}, nil
}

// switchTLS turns TLS on where it was off, and off where it was on, since pg_hba.conf can trust just one of the two.
// It is only for a password that the server has called wrong.
func switchTLS(config *pgx.ConnConfig) *pgx.ConnConfig {
	config.Fallbacks = nil
	config.RequireAuth = ""
	config.ChannelBinding = "disable"
	config.SSLNegotiation = ""
	if config.TLSConfig != nil {
		config.TLSConfig = nil
	} else {
		config.TLSConfig = &tls.Config{InsecureSkipVerify: true, MinVersion: tls.VersionTLS12}
	}
	return config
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

func (p probe) Tamper(ctx context.Context) error {
	statements := []string{
		"UPDATE " + probeTable + " SET body = ''",
		"TRUNCATE " + probeTable,
		"CREATE TABLE " + probeTable + "_more ()",
		"CREATE SCHEMA more",
		"DROP TABLE " + probeTable,
	}
	return engine.UntilAllowed(statements, func(statement string) error { return markDenied(execAll(ctx, p.conn, statement)) })
}

func (p probe) Close() { hangUp(p.conn) }

func markDenied(err error) error {
	if hasCode(err, denials...) {
		return engine.Denied(err)
	}
	return err
}
