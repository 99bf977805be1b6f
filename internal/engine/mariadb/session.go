package mariadb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
)

// Tables implements engine.Contents. A tablespace bears its table's name in the encoding of file
// names, and a partition's adds #P#.
func (e *Engine) Tables(ctx context.Context, database string) (tables []engine.Table, err error) {
	err = e.run("list the tables of "+database, func() error {
		var file string
		var table engine.Table
		onDisk := map[string]int64{}
		err := eachRow(ctx, e.db, []any{&file, &table.Bytes}, func() { onDisk[strings.Split(file, "#")[0]] += table.Bytes },
			`SELECT name, file_size FROM information_schema.innodb_sys_tablespaces WHERE INSTR(name, ?) = 1`, database+"/")
		if err != nil {
			return err
		}
		tables = nil
		return eachRow(ctx, e.db, []any{&table.Name, &file}, func() {
			table.Bytes = onDisk[database+"/"+file]
			tables = append(tables, table)
		}, `SELECT table_name, CAST(CONVERT(table_name USING filename) AS BINARY) FROM information_schema.tables
			WHERE table_schema = ? AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`, database)
	})
	return tables, err
}

// Connect implements engine.Contents.
func (e *Engine) Connect(ctx context.Context, as engine.Access) (engine.Session, error) {
	return e.logIn(ctx, as, true)
}

func (e *Engine) logIn(ctx context.Context, as engine.Access, multiStatements bool) (*session, error) {
	config := e.config.Clone()
	config.DBName, config.User, config.Passwd, config.MultiStatements = as.Database, as.User, as.Password, multiStatements
	config.Params = map[string]string{"lock_wait_timeout": "10"}
	s := &session{}
	err := e.run("connect to "+as.Database, func() error {
		connector, err := mysql.NewConnector(config)
		if err != nil {
			return err
		}
		s.db = sql.OpenDB(connector)
		if s.conn, err = s.db.Conn(ctx); err != nil {
			_ = s.db.Close()
		}
		return err
	}, as.Password)
	return s, err
}

type session struct {
	db   *sql.DB
	conn *sql.Conn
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

func refusal(err error) error {
	if refused, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return &engine.Refusal{Message: refused.Message}
	}
	return err
}
