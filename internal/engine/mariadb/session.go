package mariadb

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/reserve"
)

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, as engine.Access) (engine.Session, error) {
	return reserve.Enter(ctx, e.reserve, func() (engine.Session, error) { return e.TryConnect(ctx, as) })
}

// TryConnect implements engine.Connections.
func (e *Engine) TryConnect(ctx context.Context, as engine.Access) (engine.Session, error) {
	config := e.sessionConfig(as)
	config.MultiStatements = true
	s, err := e.tryLogIn(ctx, config)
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

// logIn uses a kept connection if need be.
func (e *Engine) logIn(ctx context.Context, config *mysql.Config) (*session, error) {
	return reserve.Enter(ctx, e.reserve, func() (*session, error) { return e.tryLogIn(ctx, config) })
}

func (e *Engine) tryLogIn(ctx context.Context, config *mysql.Config) (*session, error) {
	return ask(e, "connect to "+cmp.Or(config.DBName, "MariaDB"), func() (*session, error) {
		wire := &wire{}
		config.DialFunc = wire.dial
		connector, err := mysql.NewConnector(config)
		if err != nil {
			return nil, err
		}
		s, err := openSession(ctx, connector)
		if err != nil {
			return nil, err
		}
		s.wire = wire
		return s, nil
	}, config.Passwd)
}

func openSession(ctx context.Context, connector driver.Connector) (*session, error) {
	db := sql.OpenDB(connector)
	conn, err := db.Conn(ctx)
	if err != nil {
		_ = db.Close()
		return nil, markFull(err)
	}
	return &session{db: db, conn: conn}, nil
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
		code := strconv.Itoa(int(refused.Number))
		return &engine.Refusal{Message: refused.Message, Code: code, Locked: refused.Number == lockWaitTimeout}
	}
	return err
}
