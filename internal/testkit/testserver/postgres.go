package testserver

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// Postgres starts a PostgreSQL server.
func Postgres() (*Server, error) { return startPostgres(false) }

// PostgresWithTLS starts one that also offers TLS.
func PostgresWithTLS() (*Server, error) { return startPostgres(true) }

func startPostgres(withTLS bool) (*Server, error) {
	return start(recipe{
		folder:   PostgresFolder,
		server:   (*supervisor.Dir).Postgres,
		withTLS:  withTLS,
		exec:     execPostgres,
		scheme:   "postgres",
		database: "postgres",
		query:    url.Values{"sslmode": {"disable"}}, // WithoutTLS says why.
		setUp: []string{
			"CREATE ROLE " + AdminUser + " LOGIN CREATEDB CREATEROLE PASSWORD '" + AdminPassword + "'",
			"GRANT CONNECT ON DATABASE postgres TO " + AdminUser,
		},
	})
}

// NewDatabase makes an empty database on a PostgreSQL server, to serve as Cubby's store, and
// returns a URL for its owner, who is no superuser. It lasts as long as the server.
func (s *Server) NewDatabase(t testing.TB) string {
	t.Helper()
	storeURL, err := s.MakeDatabase()
	require.NoError(t, err)
	return storeURL
}

// MakeDatabase is NewDatabase for TestMain.
func (s *Server) MakeDatabase() (string, error) {
	name := "store_" + strings.ToLower(secret.Token()[:12])
	password := secret.Token()
	err := s.Exec(
		fmt.Sprintf("CREATE ROLE %s LOGIN PASSWORD '%s'", name, password),
		fmt.Sprintf("CREATE DATABASE %s OWNER %[1]s TEMPLATE template0", name),
		fmt.Sprintf("REVOKE ALL ON DATABASE %s FROM PUBLIC", name),
	)
	if err != nil {
		return "", err
	}
	return dburl.URL{
		Scheme:   "postgres",
		User:     name,
		Password: password,
		Hosts:    s.Addr(),
		Database: name,
		Query:    url.Values{"sslmode": {"disable"}},
	}.Encode(), nil
}

// WithoutTLS keeps a PostgreSQL URL that says nothing of TLS from trying it. After a refusal the driver
// connects again, so the server would start two processes for each login.
func WithoutTLS(address string) string {
	switch {
	case strings.Contains(address, "sslmode="):
		return address
	case strings.Contains(address, "?"):
		return address + "&sslmode=disable"
	default:
		return address + "?sslmode=disable"
	}
}

func execPostgres(ctx context.Context, url string, statements ...string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return fmt.Errorf("%s: %w", statement, err)
		}
	}
	return nil
}
