package mariadb

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
)

// The server's error numbers.
const (
	cannotCreate     = 1005
	serverFull       = 1040
	databaseDenied   = 1044
	accessDenied     = 1045
	unknownDatabase  = 1049
	badSyntax        = 1064
	unknownSession   = 1094
	unknownTable     = 1146
	globalUserLimit  = 1203
	lockWaitTimeout  = 1205
	deadlock         = 1213
	userLimitReached = 1226
	unknownRoutine   = 1305
	incorrectString  = 1366
	unknownXID       = 1397
	outsideXA        = 1400
	rolledBackXID    = 1402
	tableRebuilt     = 1412
	unknownEvent     = 1539
	discardedRows    = 1814
	passwordExpired  = 1862
	unknownQuery     = 1957
)

func hasNumber(err error, numbers ...uint16) bool {
	serverErr, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && slices.Contains(numbers, serverErr.Number)
}

func identifier(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// account is a tenant's user, which may connect from any host.
func account(user string) string { return identifier(user) + "@`%`" }

var wildcards = strings.NewReplacer(`\`, `\\`, `_`, `\_`, `%`, `\%`)

// grantScope names database in a GRANT or REVOKE, where a bare underscore matches any character.
func grantScope(database string) string { return identifier(wildcards.Replace(database)) + ".*" }

func (e *Engine) execAll(ctx context.Context, statements ...string) error {
	for _, statement := range statements {
		if _, err := e.db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// eachRow scans every row of query into fields, and calls visit after each.
func eachRow(ctx context.Context, db querier, query string, fields []any, visit func(), args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

func queryColumn[T any](ctx context.Context, db querier, query string, args ...any) ([]T, error) {
	var value T
	var values []T
	err := eachRow(ctx, db, query, []any{&value}, func() { values = append(values, value) }, args...)
	return values, err
}

// rawFields makes room for a row of n values, and the fields that scan into them.
func rawFields(n int) (values []sql.RawBytes, fields []any) {
	values = make([]sql.RawBytes, n)
	for i := range values {
		fields = append(fields, &values[i])
	}
	return values, fields
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
