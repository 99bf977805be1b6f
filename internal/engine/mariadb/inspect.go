package mariadb

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
)

// Inspect implements engine.Inspector.
func (e *Engine) Inspect(ctx context.Context, t engine.Tenant) (drift []string, err error) {
	err = e.run("inspect "+t.Database, func() error {
		drift, err = e.inspect(ctx, t)
		return err
	}, t.Password)
	return drift, err
}

func (e *Engine) inspect(ctx context.Context, t engine.Tenant) (drift engine.Drift, err error) {
	if exists, err := e.databaseExists(ctx, t.Database); !exists {
		return nil, cmp.Or(err, engine.ErrVanished)
	}
	var locked, limited, samePassword bool
	err = e.db.QueryRowContext(ctx, `
		SELECT JSON_VALUE(priv, '$.account_locked') IN ('1', 'true') IS TRUE, JSON_VALUE(priv, '$.max_user_connections') <=> ?,
		       JSON_VALUE(priv, '$.authentication_string') <=> ?
		FROM mysql.global_priv WHERE user = ? AND host = '%'`, engine.MaxConnections, passwordHash(t.Password), t.User).Scan(&locked, &limited, &samePassword)
	if errors.Is(err, sql.ErrNoRows) {
		return engine.Drift{engine.DriftNoUser}, nil
	}
	grants, grantsErr := e.showGrants(ctx, account(t.User))
	if err := cmp.Or(err, grantsErr); err != nil {
		return nil, err
	}
	drift.If(!samePassword, engine.DriftPassword)
	drift.If(!locked && t.Mode == engine.Locked, engine.DriftUnlocked)
	drift.If(locked && t.Mode != engine.Locked || !limited, engine.DriftLogin)
	drift.If(hasStrayGrant(grants, t.Database), engine.DriftRights)
	for _, right := range slices.Concat(keptRights, growthRights) {
		held := slices.ContainsFunc(grants, func(g grant) bool { return g.has(right) })
		drift.If(held != (t.Mode == engine.Writable || slices.Contains(keptRights, right)), engine.DriftRights)
	}
	if len(drift) > 0 || t.Mode == engine.Locked {
		return drift, nil
	}
	session, err := e.Connect(ctx, engine.Access{Database: t.Database, User: t.User, Password: t.Password})
	if err == nil {
		session.Close()
	}
	drift.If(hasNumber(err, accessDenied, passwordExpired), engine.DriftPassword)
	// The connection limit is checked after the password.
	if hasNumber(err, accessDenied, passwordExpired, userLimitReached) {
		err = nil
	}
	return drift, err
}

// Inventory implements engine.Inspector.
func (e *Engine) Inventory(ctx context.Context) (names []string, err error) {
	err = e.run("list MariaDB's databases", func() error {
		names, err = queryColumn[string](ctx, e.db, `SELECT BINARY schema_name FROM information_schema.schemata UNION SELECT BINARY user FROM mysql.global_priv`)
		return err
	})
	return names, err
}

// EndStatements implements engine.Inspector. Killing by a query's id spares the connection's next.
func (e *Engine) EndStatements(ctx context.Context, limit time.Duration, chosen func(string) bool) error {
	return e.run("end long statements", func() error {
		var query uint64
		var user string
		overdue := map[uint64]string{}
		err := eachRow(ctx, e.db, []any{&query, &user}, func() { overdue[query] = user },
			`SELECT query_id, user FROM information_schema.processlist WHERE command <> 'Sleep' AND time_ms > ?`, limit.Milliseconds())
		for query, user := range overdue {
			if !chosen(user) {
				continue
			}
			if killErr := e.execAll(ctx, fmt.Sprint("KILL QUERY ID ", query)); !hasNumber(killErr, unknownQuery) {
				err = cmp.Or(err, killErr)
			}
		}
		return err
	})
}
