package cubbytest

import (
	"cmp"
	"context"
	"database/sql"
	"strings"

	_ "github.com/jackc/pgx/v5/stdlib" // Registers the "pgx" driver.

	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

type sqlConn struct {
	pool     *sql.DB
	conn     *sql.Conn
	postgres bool
}

func dialSQL(url string) (_ Conn, err error) {
	c := &sqlConn{postgres: strings.HasPrefix(url, "postgres")}
	if c.postgres {
		c.pool, err = sql.Open("pgx", url)
	} else {
		c.pool, err = testserver.OpenMariaDB(url)
	}
	if err != nil {
		return nil, err
	}
	if c.conn, err = c.pool.Conn(context.Background()); err != nil {
		c.pool.Close()
		return nil, err
	}
	return c, nil
}

func (c *sqlConn) exec(statement string) error {
	_, err := c.conn.ExecContext(context.Background(), statement)
	return err
}

func (c *sqlConn) Write(bytes int) error {
	column := "mediumtext"
	if c.postgres {
		column = "text"
	}
	// A login that may write but not create still finds the table; the insert tells.
	_ = c.exec("CREATE TABLE IF NOT EXISTS notes (body " + column + ")")
	return eachRecord(bytes, func(text string) error { return c.exec("INSERT INTO notes VALUES ('" + text + "')") })
}

func (c *sqlConn) Count() (n int, err error) {
	err = c.conn.QueryRowContext(context.Background(), "SELECT count(*) FROM notes").Scan(&n)
	return n, err
}

func (c *sqlConn) Empty() error {
	if c.postgres {
		if err := c.exec("SET default_transaction_read_only = off"); err != nil {
			return err
		}
	}
	return c.exec("TRUNCATE TABLE notes")
}

func (c *sqlConn) Close() {
	c.conn.Close()
	c.pool.Close()
}

func (c *sqlConn) ReadAll() error {
	rows, err := c.conn.QueryContext(context.Background(), "SELECT body FROM notes")
	if err != nil {
		return err
	}
	for rows.Next() { // Reading is the point.
	}
	return cmp.Or(rows.Err(), rows.Close())
}
