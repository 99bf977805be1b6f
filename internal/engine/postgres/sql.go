package postgres

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// SQLSTATE codes.
const (
	uniqueViolation       = "23505"
	invalidPassword       = "28P01"
	tooManyConnections    = "53300"
	dependentObjects      = "2BP01"
	undefinedDatabase     = "3D000"
	undefinedSchema       = "3F000"
	deadlock              = "40P01"
	insufficientPrivilege = "42501"
	undefinedColumn       = "42703"
	undefinedObject       = "42704"
	duplicateObject       = "42710"
	duplicateFunction     = "42723"
	wrongObjectType       = "42809"
	undefinedFunction     = "42883"
	undefinedTable        = "42P01"
	duplicateDatabase     = "42P04"
	duplicateTable        = "42P07"
	lockNotAvailable      = "55P03"
	undefinedFile         = "58P01"
	internalError         = "XX000"
)

// notHalfDropped is a condition on pg_database. An interrupted drop leaves a row with this limit.
const notHalfDropped = "datconnlimit <> -2"

func hasCode(err error, codes ...string) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, pgErr.Code)
}

// explanation is what the server said of an error, for a person to read.
func explanation(refused *pgconn.PgError) string {
	return strings.TrimSpace(refused.Message + ". " + refused.Detail)
}

func identifier(name string) string { return pgx.Identifier{name}.Sanitize() }

// literal relies on standard_conforming_strings, which every admin session sets.
func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// execAll runs statements as one transaction, in one round trip.
func execAll(ctx context.Context, conn *pgx.Conn, statements ...string) error {
	if len(statements) == 0 {
		return nil
	}
	return conn.PgConn().Exec(ctx, strings.Join(statements, ";\n")).Close()
}

func queryColumn[T any](ctx context.Context, conn *pgx.Conn, query string, args ...any) ([]T, error) {
	rows, err := conn.Query(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowTo[T])
}

// majorVersion reads the 16 of "16.4 (Debian 16.4-1)" or of "16beta1".
func majorVersion(conn *pgx.Conn) int {
	version := conn.PgConn().ParameterStatus("server_version")
	rest := strings.TrimLeft(version, "0123456789")
	major, _ := strconv.Atoi(strings.TrimSuffix(version, rest))
	return major
}
