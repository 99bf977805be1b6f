package postgres

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// askEach runs queries that give one row each, many to a round trip, and gives the rows as text.
func askEach(ctx context.Context, conn *pgx.Conn, queries []string) ([][]string, error) {
	const perRoundTrip = 100
	var answers [][]string
	for batch := range slices.Chunk(queries, perRoundTrip) {
		results, err := conn.PgConn().Exec(ctx, strings.Join(batch, ";\n")).ReadAll()
		if err != nil {
			return nil, err
		}
		for _, result := range results {
			answers = append(answers, asText(result.Rows[0]))
		}
	}
	return answers, nil
}

func asText(row [][]byte) []string {
	text := make([]string, len(row))
	for i, value := range row {
		text[i] = string(value)
	}
	return text
}

func joinQuoted(texts []string, quote func(string) string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = quote(text)
	}
	return strings.Join(quoted, ", ")
}

// queryRows scans each row into a struct, by position.
func queryRows[T any](ctx context.Context, conn *pgx.Conn, query string, args ...any) ([]T, error) {
	rows, err := conn.Query(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[T])
}

func parseInteger(text string) (*big.Int, error) {
	number, ok := new(big.Int).SetString(text, 10)
	if !ok {
		return nil, fmt.Errorf("the server gave %q for an integer", text)
	}
	return number, nil
}
