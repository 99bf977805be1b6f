package supervisor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/program"
)

const (
	defaultPostgresPort = 5432
	hostAccessFile      = "pg_hba.conf"
	// invalidPassword is PostgreSQL's code for a wrong password.
	invalidPassword = "28P01"
)

// hostAccess is pg_hba.conf. It admits the admin over the unix socket only.
const hostAccess = `# Cubby rewrites this file at every start.
local all all scram-sha-256
host all ` + adminUser + ` all reject
host all all all scram-sha-256
`

type postgres struct{ forTenants bool }

func (postgres) product() string { return "PostgreSQL" }

// port is part of the socket's name, so even a server without TCP needs one.
func (postgres) port(at site) string {
	return strconv.Itoa(cmp.Or(at.listen.Port, defaultPostgresPort))
}

func (e postgres) url(at site) string {
	return dburl.URL{
		Scheme:   "postgres",
		User:     adminUser,
		Password: at.password,
		Database: "postgres",
		Query:    url.Values{"host": {at.socketDir}, "port": {e.port(at)}},
	}.Encode()
}

// locate picks the newest version for new data, and otherwise the major version that made the data.
func (postgres) locate(ctx context.Context, at site) (string, error) {
	newest, err := program.Find("postgres")
	if err != nil {
		return "", err
	}
	initialised, err := at.hasData()
	if err != nil {
		return "", err
	}
	if !initialised {
		return newest, nil
	}
	made, err := fileVersion(at.dataFile("PG_VERSION"))
	if err != nil {
		return "", fmt.Errorf("its data is damaged; restore it from a backup: %w", err)
	}
	for _, binary := range program.FindAll("postgres") {
		installed, err := programVersion(ctx, binary)
		if err != nil {
			continue // One broken installation must not hide the others.
		}
		if installed.major == made.major {
			return binary, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return "", fmt.Errorf("%s holds data from PostgreSQL %d, which %s cannot run; "+
		"install PostgreSQL %[2]d beside it, or convert the data with pg_upgrade",
		at.dataDir(), made.major, newest)
}

func (postgres) initCommand(binary string, at site, _ capacity, owner account, target string) (command, error) {
	locale := "C.UTF-8"
	if runtime.GOOS == "darwin" {
		locale = "en_US.UTF-8"
	}
	// This file does not last: the temporary directory is emptied before the server starts.
	passwordFile := filepath.Join(at.tempDir(), "password")
	if err := owner.writeFile(passwordFile, at.password+"\n"); err != nil {
		return command{}, err
	}
	return command{
		path: filepath.Join(filepath.Dir(binary), "initdb"),
		args: []string{
			"--pgdata=" + target,
			"--username=" + adminUser,
			"--pwfile=" + passwordFile,
			"--auth=scram-sha-256",
			"--encoding=UTF8",
			"--locale=" + locale,
			"--lc-messages=C",
			"--data-checksums",
		},
		stop: syscall.SIGKILL,
	}, nil
}

func (e postgres) serveCommand(
	ctx context.Context, binary string, at site, c capacity, owner account, lastPID int,
) (command, error) {
	if err := removeStalePIDFile(at, lastPID); err != nil {
		return command{}, err
	}
	accessFile := at.file(hostAccessFile)
	encryption, err := tlsSettings(ctx, binary, at, owner)
	if err != nil {
		return command{}, err
	}
	settings := slices.Concat(e.settings(at, accessFile), e.sizes(at, c), encryption)
	if err := owner.writeFile(at.file(librariesFile), e.libraries(binary)); err != nil {
		return command{}, err
	}
	if err := owner.writeFile(accessFile, hostAccess); err != nil {
		return command{}, err
	}
	if err := owner.writeFile(at.file(settingsFile), walSettings(e.wholeWAL(c))); err != nil {
		return command{}, err
	}
	args := []string{"-D", at.dataDir()}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	// SIGINT is the fast shutdown; SIGTERM would wait for every client to leave.
	return e.confine(command{path: binary, args: args, stop: syscall.SIGINT}, c), nil
}

func (e postgres) settings(at site, accessFile string) []string {
	return []string{
		"listen_addresses=" + at.listen.Host,
		"port=" + e.port(at),
		"unix_socket_directories=" + at.socketDir,
		"config_file=" + at.file(settingsFile),
		"hba_file=" + accessFile,
		"password_encryption=scram-sha-256",
		"max_prepared_transactions=0",
		"logging_collector=off",
		// A failed statement, or the row in its detail, may hold a secret.
		"log_min_error_statement=panic",
		"log_error_verbosity=terse",
		"log_line_prefix=" + postgresLogPrefix,
		// The text of a utility statement, such as ALTER ROLE, is kept with its password.
		"pg_stat_statements.track_utility=off",
	}
}

func (e postgres) secure(ctx context.Context, at site) error {
	config, err := pgconn.ParseConfig(e.url(at))
	if err != nil {
		return err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == invalidPassword {
		return fmt.Errorf("it refuses the admin password in %s; "+
			"restore the copy of that file that belongs with this data", stateFile)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errNotReady, err)
	}
	defer conn.Close(ctx)
	return conn.Exec(ctx, "REVOKE ALL ON DATABASE postgres, template1 FROM PUBLIC").Close()
}

// removeStalePIDFile removes a pid file that is empty or names the ended process lastPID. Left to
// itself, PostgreSQL would take a zombie, or a stranger with the same pid, for a running server.
func removeStalePIDFile(at site, lastPID int) error {
	path := filepath.Join(at.dataDir(), "postmaster.pid")
	// PostgreSQL itself reports a file that cannot be read.
	if content, err := os.ReadFile(path); err == nil && (len(content) == 0 || pidIn(content) == lastPID) {
		return os.Remove(path)
	}
	return nil
}

// pidIn reads the process id from the first line of postmaster.pid. A server in single-user mode negates it.
func pidIn(pidFile []byte) int {
	firstLine, _, _ := strings.Cut(string(pidFile), "\n")
	return numberIn(strings.TrimPrefix(firstLine, "-"))
}
