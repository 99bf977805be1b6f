package mariadb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
)

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, as engine.Access) (engine.Session, error) {
	config := e.sessionConfig(as)
	config.MultiStatements = true
	s, err := e.logIn(ctx, config)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// sessionConfig is for a login at the admin's address, which sends one statement at a time.
func (e *Engine) sessionConfig(as engine.Access) *mysql.Config {
	config := e.config.Clone()
	config.DBName, config.User, config.Passwd = as.Database, as.User, as.Password
	config.Params = map[string]string{"lock_wait_timeout": "10"}
	return config
}

func (e *Engine) logIn(ctx context.Context, config *mysql.Config) (*session, error) {
	return ask(e, "connect to "+config.DBName, func() (*session, error) {
		wire := &wire{}
		config.DialFunc = wire.dial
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
		return &session{db: db, conn: conn, wire: wire}, nil
	}, config.Passwd)
}

// session implements engine.Session.
type session struct {
	db   *sql.DB
	conn *sql.Conn
	wire *wire
}

func (s *session) exec(ctx context.Context, statement string) error {
	_, err := s.conn.ExecContext(ctx, statement)
	return refusal(err)
}

func (s *session) Empty(ctx context.Context, table engine.Table, force bool) error {
	return s.exec(ctx, forcing(force)+"TRUNCATE TABLE "+identifier(table.Name))
}

func (s *session) Drop(ctx context.Context, table engine.Table, force bool) error {
	return s.exec(ctx, forcing(force)+"DROP TABLE "+identifier(table.Name))
}

// forcing starts a statement that checks foreign keys unless force is set.
func forcing(force bool) string {
	return fmt.Sprintf("SET STATEMENT foreign_key_checks = %t FOR ", !force)
}

// Reclaim does what OPTIMIZE does to an InnoDB table, but fails with an error and not a row.
func (s *session) Reclaim(ctx context.Context, table engine.Table) error {
	return s.exec(ctx, "ALTER TABLE "+identifier(table.Name)+" FORCE")
}

func (s *session) Close() {
	_ = s.conn.Close()
	_ = s.db.Close()
}

// refusal turns the server's own errors into ones that the tenant may read.
func refusal(err error) error {
	if refused, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return &engine.Refusal{Message: refused.Message, Code: strconv.Itoa(int(refused.Number))}
	}
	return err
}
