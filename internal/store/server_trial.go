package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine/trial"
)

// ServerTrial is what is known from a server's trials.
type ServerTrial struct {
	ServerID id.ID
	// Address is a digest of the admin URL at which isolation was last examined.
	Address []byte
	// Breached is set from a trial in which tenants were not kept apart, until one in which they are.
	Breached bool
	// Steps and TriedAt are nil until a trial at that address has finished.
	Steps   trial.Report
	TriedAt *time.Time
	// Leftovers is set from before a trial makes its tenants until they are known to be gone.
	Leftovers bool
}

// trialFailed is Failed as a condition on server_trials.
const trialFailed = `(breached OR steps @> '[{"outcome": "` + string(trial.Failed) + `"}]')`

// Failed reports whether the server has a finding.
func (t ServerTrial) Failed() bool { return t.Breached || len(t.Steps.Failures()) > 0 }

// ServerTrials gives each server's record by its id. One that was never tried has none.
func (q Queries) ServerTrials(ctx context.Context) (map[id.ID]ServerTrial, error) {
	rows, err := many[ServerTrial](ctx, q, `SELECT server_id, address, breached, steps, tried_at, leftovers FROM server_trials`)
	trials := make(map[id.ID]ServerTrial, len(rows))
	for _, row := range rows {
		trials[row.ServerID] = row
	}
	return trials, err
}

// SetTrialLeftovers records whether a server may have a trial's tenants. It does nothing for a server that is not saved.
func (q Queries) SetTrialLeftovers(ctx context.Context, server id.ID, leftovers bool) error {
	return q.exec(ctx, `
		INSERT INTO server_trials (server_id, leftovers) SELECT id, $2 FROM servers WHERE id = $1
		ON CONFLICT (server_id) DO UPDATE SET leftovers = $2`, server, leftovers)
}

// SaveIsolation records what a trial's first steps have shown. If they could not tell, an earlier breach stands.
func (q Queries) SaveIsolation(ctx context.Context, server id.ID, address []byte, steps trial.Report) error {
	_, breached := steps.Breach()
	return q.exec(ctx, `
		INSERT INTO server_trials AS t (server_id, address, breached) SELECT id, $2, $3 FROM servers WHERE id = $1
		ON CONFLICT (server_id) DO UPDATE SET address = $2, breached = $3 OR t.breached AND NOT $4,
			steps = CASE WHEN t.address = $2 THEN t.steps END, tried_at = CASE WHEN t.address = $2 THEN t.tried_at END`,
		server, address, breached, steps.ProvesIsolation())
}

// SaveServerTrial records a finished trial.
func (t *Tx) SaveServerTrial(ctx context.Context, server id.ID, address []byte, steps trial.Report) error {
	if err := t.SaveIsolation(ctx, server, address, steps); err != nil {
		return err
	}
	return t.exec(ctx, `UPDATE server_trials SET steps = $2, leftovers = $3, tried_at = now() WHERE server_id = $1`,
		server, steps, !steps.LeftNothing())
}

// ForgetTrialElsewhere removes a server's record if it is of another address.
func (q Queries) ForgetTrialElsewhere(ctx context.Context, server id.ID, address []byte) error {
	return q.exec(ctx, `DELETE FROM server_trials WHERE server_id = $1 AND address <> $2`, server, address)
}
