package mariadb

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/tool"
)

const dumpBufferBytes = 256 << 10

// The options that make mariadb-dump write each part of a database.
var (
	routinesOnly      = []string{"--routines", "--no-data", "--no-create-info", "--skip-triggers"}
	allButRoutines    = []string{"--single-transaction", "--triggers", "--events", "--hex-blob", "--loose-dump-history"}
	tablesWithoutRows = []string{"--no-data", "--skip-triggers"}
	triggersAndEvents = []string{"--no-data", "--no-create-info", "--triggers", "--events"}
)

// Dump implements engine.Transfer.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	return engine.Dumped{}, e.dump(ctx, from, w)
}

func (e *Engine) dump(ctx context.Context, from engine.Access, w io.Writer) error {
	s, err := e.logIn(ctx, e.sessionConfig(from))
	if err != nil {
		return err
	}
	defer s.Close()
	tables, err := s.storedTables(ctx)
	if err != nil {
		return err
	}
	var collation string
	if err := s.conn.QueryRowContext(ctx, "SELECT @@collation_database").Scan(&collation); err != nil {
		return err
	}

	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "-- MariaDB dump, made by Cubby\nALTER DATABASE COLLATE %s;\n", collation) // Flush reports any failure.
	// Only a routine's definer or the admin may read its body, so the admin dumps routines, which
	// touches no table. They go first, since views may call them.
	admin := engine.Access{Database: from.Database, User: e.config.User, Password: e.config.Passwd}
	if err := e.dumpPart(ctx, admin, routinesOnly, out); err != nil {
		return err
	}
	if !slices.ContainsFunc(tables, (*storedTable).hasFloats) {
		if err := e.dumpPart(ctx, from, allButRoutines, out); err != nil {
			return err
		}
		return out.Flush()
	}

	// mariadb-dump rounds a FLOAT to six digits, so here it writes only what is around the rows.
	if err := e.dumpPart(ctx, from, tablesWithoutRows, out); err != nil {
		return err
	}
	if err := s.dumpRows(ctx, tables, out); err != nil {
		return err
	}
	if err := e.dumpPart(ctx, from, triggersAndEvents, out); err != nil {
		return err
	}
	return out.Flush()
}

// dumpPart runs mariadb-dump, and writes its statements in a form that loads into any database.
func (e *Engine) dumpPart(ctx context.Context, as engine.Access, part []string, out *bufio.Writer) error {
	always := []string{
		"--no-defaults", "--user=" + as.User, "--default-character-set=utf8mb4",
		"--no-tablespaces", "--skip-lock-tables", "--max-allowed-packet=1G",
	}
	dump := tool.Command{
		Name: "mariadb-dump",
		Args: slices.Concat(always, e.clientOptions(), part, []string{as.Database}),
		Env:  []string{"MYSQL_PWD=" + as.Password},
	}
	return dump.Read(ctx, func(r io.Reader) error {
		script := newScript(engine.Source{Reader: bufio.NewReaderSize(r, dumpBufferBytes)})
		script.database.Name = as.Database
		return script.each(func(statement string) error { return writeStatement(out, statement, script.Delimiter) })
	})
}

// writeStatement ends a statement with its delimiter, and leaves the semicolon as the delimiter for the next.
func writeStatement(out *bufio.Writer, statement, delimiter string) error {
	before, after := "", ";\n"
	if delimiter != ";" {
		before = "DELIMITER " + delimiter + "\n"
		after = delimiter + "\nDELIMITER ;\n"
	}
	for _, part := range []string{before, statement, after} {
		if _, err := out.WriteString(part); err != nil {
			return err
		}
	}
	return nil
}

// clientOptions are the admin's address as MariaDB's programs take it.
func (e *Engine) clientOptions() []string {
	if e.config.Net == "unix" {
		return []string{"--socket=" + e.config.Addr}
	}
	host, port, _ := net.SplitHostPort(e.config.Addr)
	options := []string{"--protocol=tcp", "--host=" + host, "--port=" + port}
	if e.caFile != "" {
		return append(options, "--ssl-ca="+e.caFile, "--ssl-verify-server-cert")
	}
	switch e.config.TLSConfig {
	case tlsVerified:
		return append(options, "--ssl", "--ssl-verify-server-cert")
	case "", tlsOff:
		return append(options, "--skip-ssl")
	}
	return append(options, "--ssl", "--skip-ssl-verify-server-cert")
}
