// Package mariadb fills MariaDB databases with random schemas and awkward values, and reads them back, for property tests.
package mariadb

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// session is one connection of a tenant's, on which any failure ends the test.
type session struct {
	t    testing.TB
	db   *sql.DB
	conn *sql.Conn
}

func connect(t testing.TB, login engine.Login) *session {
	t.Helper()
	db, err := testserver.OpenMariaDB(login.URL())
	require.NoError(t, err)
	conn, err := db.Conn(t.Context())
	require.NoError(t, err)
	return &session{t: t, db: db, conn: conn}
}

func (s *session) close() {
	_ = s.conn.Close()
	_ = s.db.Close()
}

func (s *session) run(format string, args ...any) {
	s.t.Helper()
	statement := fmt.Sprintf(format, args...)
	_, err := s.conn.ExecContext(s.t.Context(), statement)
	require.NoError(s.t, err, statement)
}

// query gives each row's values, with NULL as that word.
func (s *session) query(query string) [][]string {
	s.t.Helper()
	rows, err := s.conn.QueryContext(s.t.Context(), query)
	require.NoError(s.t, err, query)
	defer rows.Close()
	columns, err := rows.Columns()
	require.NoError(s.t, err)
	values := make([]sql.NullString, len(columns))
	fields := make([]any, len(columns))
	for i := range values {
		fields[i] = &values[i]
	}
	var all [][]string
	for rows.Next() {
		require.NoError(s.t, rows.Scan(fields...))
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = "NULL"
			if value.Valid {
				row[i] = value.String
			}
		}
		all = append(all, row)
	}
	require.NoError(s.t, rows.Err(), query)
	return all
}

func quoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// oneIn is true about once in n times.
func oneIn(rng *rand.Rand, n int) bool { return rng.IntN(n) == 0 }
