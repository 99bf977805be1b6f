package mariadb

import (
	"context"
	"errors"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/engine"
)

// denials are the numbers of a refused login or right.
var denials = []uint16{
	accessDenied, 1698, // With a password, and by another method.
	1130, 4151, // A host that may not connect, and a locked account.
	1044, 1142, 1143, // On a database, a table and a column.
	1419, // To make a trigger while the binary log is on.
}

// OpenProbe implements engine.Contents. It selects no database, since a right on the table alone would not allow that.
func (e *Engine) OpenProbe(ctx context.Context, as engine.Access) (engine.Probe, error) {
	config := e.sessionConfig(as)
	config.DBName = ""
	s, err := e.tryLogIn(ctx, config)
	if err != nil {
		return nil, markDenied(err)
	}
	return probe{session: s, table: identifier(as.Database) + "." + engine.ProbeTable}, nil
}

// probe implements engine.Probe.
type probe struct {
	session *session
	table   string
}

func (p probe) exec(ctx context.Context, statement string) error {
	_, err := p.session.conn.ExecContext(ctx, statement)
	return markDenied(err)
}

func (p probe) Prepare(ctx context.Context) error {
	return p.exec(ctx, "CREATE TABLE "+p.table+" (id int AUTO_INCREMENT PRIMARY KEY, body text)")
}

func (p probe) Add(ctx context.Context, texts ...string) error {
	rows := make([]string, len(texts))
	for i, text := range texts {
		rows[i] = "(" + quote(text) + ")"
	}
	return p.exec(ctx, "INSERT INTO "+p.table+" (body) VALUES "+strings.Join(rows, ", "))
}

func (p probe) Count(ctx context.Context) (int, error) {
	var rows int
	err := p.session.conn.QueryRowContext(ctx, "SELECT COUNT(*) FROM "+p.table).Scan(&rows)
	return rows, markDenied(err)
}

func (p probe) Remove(ctx context.Context) error {
	return p.exec(ctx, "DELETE FROM "+p.table+" LIMIT 1")
}

// Tamper has a statement for each right, since MariaDB grants them one by one.
func (p probe) Tamper(ctx context.Context) error {
	statements := []string{
		"UPDATE " + p.table + " SET body = ''",
		"ALTER TABLE " + p.table + " COMMENT 'more'",
		"CREATE INDEX more ON " + p.table + " (body(1))",
		"CREATE TABLE " + p.table + "_more (id int)",
		"CREATE TRIGGER " + p.table + "_more BEFORE INSERT ON " + p.table + " FOR EACH ROW SET @more = 1",
		"DROP TABLE " + p.table,
	}
	return engine.UntilAllowed(statements, func(statement string) error { return p.exec(ctx, statement) })
}

func (p probe) Close() { p.session.Close() }

func markDenied(err error) error {
	// To hide that a user does not exist, the server asks for another user's method, which the driver may lack.
	otherMethod := errors.Is(err, mysql.ErrUnknownPlugin) || errors.Is(err, mysql.ErrCleartextPassword) ||
		errors.Is(err, mysql.ErrOldPassword)
	if otherMethod || hasNumber(err, denials...) {
		return engine.Denied(err)
	}
	return err
}
