package mariadb_test

import (
	"context"
	"crypto/rand"
	"database/sql"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
	"github.com/cubbydb/cubby/internal/engine/mariadb"
)

// fixture is the suite on one server, with ways to run SQL as a tenant and as the operator.
type fixture struct {
	*enginetest.Suite
	super dburl.URL
}

func newFixture(t *testing.T, adminURL string) *fixture {
	t.Helper()
	super, err := dburl.Parse(server.SuperURL)
	require.NoError(t, err)
	f := &fixture{super: super}
	f.Suite = enginetest.New(t, enginetest.Dialect{
		Kind: engine.MariaDB,
		Open: func(admin dburl.URL) (engine.Engine, error) { return mariadb.Open(admin) },
		Connect: func(ctx context.Context, tenant engine.Tenant) (enginetest.Session, error) {
			return f.dial(ctx, tenant)
		},
		DropDatabase: func(t *testing.T, tenant engine.Tenant) {
			f.as(t, tenant).run(t, "DROP DATABASE "+tenant.Database)
		},
		DropUser: func(t *testing.T, tenant engine.Tenant) { f.operator(t).run(t, "DROP USER "+tenant.User) },
	}, adminURL)
	return f
}

func (f *fixture) dial(ctx context.Context, tenant engine.Tenant) (*session, error) {
	return dial(ctx, dburl.URL{Hosts: server.Addr(), User: tenant.User, Password: tenant.Password, Database: tenant.Database})
}

func (f *fixture) as(t *testing.T, tenant engine.Tenant) *session {
	t.Helper()
	return f.Login(t, tenant).(*session)
}

func (f *fixture) operator(t *testing.T) *session {
	t.Helper()
	s, err := dial(t.Context(), f.super)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

type session struct {
	db   *sql.DB
	conn *sql.Conn
}

func dial(ctx context.Context, login dburl.URL) (*session, error) {
	config := mysql.NewConfig()
	config.User, config.Passwd, config.DBName = login.User, login.Password, login.Database
	config.Logger = &mysql.NopLogger{}
	config.Net, config.Addr = "tcp", login.Hosts
	if socket := login.Query.Get("socket"); socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector)
	conn, err := db.Conn(ctx)
	if err != nil {
		_ = db.Close()
		return nil, err
	}
	return &session{db: db, conn: conn}, nil
}

func (s *session) Write(ctx context.Context, bytes int) error {
	const recordBytes = 1 << 20
	if _, err := s.Count(ctx); err != nil {
		if _, err := s.conn.ExecContext(ctx, "CREATE TABLE records (data LONGBLOB)"); err != nil {
			return err
		}
	}
	for ; bytes > 0; bytes -= recordBytes {
		data := make([]byte, min(bytes, recordBytes))
		_, _ = rand.Read(data)
		if _, err := s.conn.ExecContext(ctx, "INSERT INTO records VALUES (?)", data); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) Count(ctx context.Context) (int, error) {
	var n int
	err := s.conn.QueryRowContext(ctx, "SELECT COUNT(*) FROM records").Scan(&n)
	return n, err
}

func (s *session) Delete(ctx context.Context) error {
	_, err := s.conn.ExecContext(ctx, "DELETE FROM records")
	return err
}

func (s *session) CountIn(ctx context.Context, database string) (int, error) {
	var n int
	err := s.conn.QueryRowContext(ctx, "SELECT COUNT(*) FROM "+database+".records").Scan(&n)
	return n, err
}

func (s *session) Stall(ctx context.Context) error {
	return s.conn.QueryRowContext(ctx, "SELECT SUM(CRC32(seq)) FROM seq_1_to_100000000000").Scan(new(string))
}

func (s *session) Close() {
	_ = s.conn.Close()
	_ = s.db.Close()
}

func (s *session) run(t *testing.T, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := s.conn.ExecContext(t.Context(), statement)
		require.NoError(t, err, statement)
	}
}

func (s *session) denied(t *testing.T, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := s.conn.ExecContext(t.Context(), statement)
		require.ErrorContains(t, err, "denied", statement)
	}
}

func (s *session) text(t *testing.T, query string, args ...any) string {
	t.Helper()
	var text string
	require.NoError(t, s.conn.QueryRowContext(t.Context(), query, args...).Scan(&text), query)
	return text
}
