package mariadb

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

// LoadsAtomically implements engine.Transfer. MariaDB cannot roll DDL back.
func (e *Engine) LoadsAtomically() bool { return false }

// Dump implements engine.Transfer. Only a routine's definer or the admin may read its body, so the
// admin dumps those, which touches no table. They go first, since views may call them.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) error {
	conn, err := e.logIn(ctx, from, false)
	if err != nil {
		return err
	}
	defer conn.Close()
	var collation string
	tables, err := conn.storedTables(ctx)
	if err := cmp.Or(err, conn.conn.QueryRowContext(ctx, "SELECT @@collation_database").Scan(&collation)); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "-- MariaDB dump, made by Cubby\nALTER DATABASE COLLATE %s;\n", collation) // Flush reports any failure.
	admin := engine.Access{Database: from.Database, User: e.config.User, Password: e.config.Passwd}
	if err := e.dump(ctx, admin, out, "--routines", "--no-data", "--no-create-info", "--skip-triggers"); err != nil {
		return err
	}
	if !tables.haveFloats() {
		return cmp.Or(e.dump(ctx, from, out, "--single-transaction", "--triggers", "--events", "--hex-blob", "--loose-dump-history"), out.Flush())
	}
	// mariadb-dump rounds a FLOAT to six digits, so here it only writes what is around the rows.
	if err = e.dump(ctx, from, out, "--no-data", "--skip-triggers"); err == nil {
		err = conn.dumpRows(ctx, tables, out)
	}
	if err == nil {
		err = e.dump(ctx, from, out, "--no-data", "--no-create-info", "--triggers", "--events")
	}
	return cmp.Or(err, out.Flush())
}

func (e *Engine) dump(ctx context.Context, as engine.Access, out *bufio.Writer, options ...string) error {
	args := slices.Concat([]string{"--no-defaults", "--user=" + as.User, "--default-character-set=utf8mb4", "--no-tablespaces", "--skip-lock-tables", "--max-allowed-packet=1G"}, e.clientOptions(), options)
	command := tool.Command{Name: "mariadb-dump", Args: append(args, as.Database), Env: []string{"MYSQL_PWD=" + as.Password}}
	return command.Read(ctx, func(r io.Reader) error {
		s := newScript(engine.Source{Reader: bufio.NewReaderSize(r, 256<<10)})
		s.database.Name = as.Database
		for {
			statement, err := s.next()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			before, after := "", ";\n"
			if s.Delimiter != ";" {
				before, after = "DELIMITER "+s.Delimiter+"\n", s.Delimiter+"\nDELIMITER ;\n"
			}
			for _, part := range []string{before, statement, after} {
				if _, err := out.WriteString(part); err != nil {
					return err
				}
			}
		}
	})
}

// clientOptions are the admin's address as MariaDB's programs take it.
func (e *Engine) clientOptions() []string {
	if e.config.Net == "unix" {
		return []string{"--socket=" + e.config.Addr}
	}
	host, port, _ := net.SplitHostPort(e.config.Addr)
	options := []string{"--protocol=tcp", "--host=" + host, "--port=" + port}
	switch {
	case e.caFile != "":
		return append(options, "--ssl-ca="+e.caFile, "--ssl-verify-server-cert")
	case e.config.TLSConfig == "true":
		return append(options, "--ssl", "--ssl-verify-server-cert")
	case e.config.TLSConfig == "", e.config.TLSConfig == "false":
		return append(options, "--skip-ssl")
	}
	return append(options, "--ssl", "--skip-ssl-verify-server-cert")
}

var failedLine = regexp.MustCompile(` at line (\d+)$`)

// Load implements engine.Transfer. No client program reads the dump, so none of its commands can run.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) error {
	conn, err := e.logIn(ctx, into, false)
	if err != nil {
		return err
	}
	defer conn.Close()
	for s := newScript(source); ; {
		statement, err := s.next()
		if errors.Is(err, io.EOF) {
			return conn.exec(ctx, "COMMIT")
		} else if err != nil {
			return err
		}
		if err = conn.exec(ctx, statement); err == nil && !utf8.ValidString(statement) {
			err = conn.checkText(ctx)
		}
		if refused, ok := errors.AsType[*engine.Refusal](err); ok {
			line := s.Line
			if within := failedLine.FindStringSubmatch(refused.Message); within != nil {
				n, _ := strconv.Atoi(within[1])
				line += n - 1
			}
			return engine.BadLine(line, "%s", failedLine.ReplaceAllString(refused.Message, ""))
		} else if err != nil {
			return err
		}
	}
}

// checkText fails if the last statement lost characters. Dumps switch strict mode off, which makes that a mere warning.
func (s *session) checkText(ctx context.Context) error {
	const incorrectString = 1366
	var code int
	var message string
	var lost error
	err := eachRow(ctx, s.conn, []any{new(string), &code, &message}, func() {
		if code == incorrectString && lost == nil {
			lost = &engine.Refusal{Message: message + ". Save the dump as UTF-8, or start it with SET NAMES and its character set."}
		}
	}, "SHOW WARNINGS")
	return cmp.Or(err, lost)
}
