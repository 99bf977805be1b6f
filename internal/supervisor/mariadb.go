package supervisor

import (
	"context"
	"crypto/sha1"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-sql-driver/mysql"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/program"
)

const (
	// maxMariaDBPath leaves room for a database's and a table's name in MariaDB's 512 bytes.
	maxMariaDBPath = 400
	// accessDenied is MariaDB's code for a wrong password.
	accessDenied = 1045

	systemTablespace = "ibdata1"
	startupSQLFile   = "startup.sql"
)

// startupSQL runs before the first connection is accepted. With names unresolved, localhost means
// the unix socket and never TCP.
const startupSQL = `CREATE OR REPLACE USER ` + adminUser + `@localhost IDENTIFIED BY PASSWORD '*%X';
GRANT ALL ON *.* TO ` + adminUser + `@localhost WITH GRANT OPTION;
DELETE FROM mysql.global_priv WHERE User IN ('', 'root');
DELETE FROM mysql.proxies_priv WHERE User = 'root';
FLUSH PRIVILEGES;
`

type mariadb struct{ ledger *tempLedger }

func (mariadb) product() string { return "MariaDB" }

func (mariadb) socket(at site) string { return filepath.Join(at.socketDir, "mariadb.sock") }

func (e mariadb) url(at site) string {
	return dburl.URL{
		Scheme:   "mysql",
		User:     adminUser,
		Password: at.password,
		Query:    url.Values{"socket": {e.socket(at)}},
	}.Encode()
}

func (mariadb) locate(ctx context.Context, at site) (string, error) {
	if len(at.dataDir()) > maxMariaDBPath || strings.ContainsAny(at.home, "\\\n") {
		return "", fmt.Errorf("the path of its data must have at most %d bytes and no backslash or line break; "+
			"set CUBBY_DATA to a simpler one", maxMariaDBPath)
	}
	binary, err := program.Find("mariadbd")
	if err != nil {
		return "", err
	}
	if err := refuseDamagedData(at); err != nil {
		return "", err
	}
	if err := refuseNewerData(ctx, binary, at); err != nil {
		return "", err
	}
	return binary, nil
}

func (mariadb) initCommand(_ string, at site, c capacity, _ account, target string) (command, error) {
	installer, err := program.Find("mariadb-install-db")
	if err != nil {
		return command{}, err
	}
	tempDir, err := tempDirOption(at, target)
	if err != nil {
		return command{}, err
	}
	return command{
		path: installer,
		args: []string{
			"--no-defaults",
			"--datadir=" + target,
			tempDir,
			fmt.Sprintf("--innodb-log-file-size=%d", c.redo()),
			fmt.Sprintf("--innodb-undo-tablespaces=%d", undoFiles),
			"--skip-test-db",
			"--auth-root-socket-user=root",
			"--force", // Do not insist that the machine's own name resolves.
		},
		stop: syscall.SIGKILL,
	}, nil
}

// tempDirOption is relative to where the data really is, because a colon in a full path would split it in two.
func tempDirOption(at site, dataDir string) (string, error) {
	from, err := resolve(dataDir)
	if err != nil {
		return "", err
	}
	to, err := resolve(at.tempDir())
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(from, to)
	return "--tmpdir=" + relative, err
}

func (e mariadb) serveCommand(ctx context.Context, binary string, at site, c capacity, owner account, _ int) (command, error) {
	tempDir, err := tempDirOption(at, at.dataDir())
	if err != nil {
		return command{}, err
	}
	startupFile := at.file(startupSQLFile)
	args := slices.Concat(e.options(at, startupFile), []string{tempDir}, e.sizes(at, c))
	if at.listen.TLS != nil {
		chainFile, keyFile, err := at.installCertificate(owner)
		if err != nil {
			return command{}, err
		}
		args = append(args, "--ssl-cert="+chainFile, "--ssl-key="+keyFile)
	}
	zones, err := zonesUpdate(ctx, at, c)
	if err != nil {
		at.log.Warn("cannot load the system's time zones; MariaDB keeps those that it has, if any", "error", err)
	}
	if err := owner.writeFile(startupFile, fmt.Sprintf(startupSQL, nativePasswordHash(at.password))+zones); err != nil {
		return command{}, err
	}
	return command{path: binary, args: args, stop: syscall.SIGTERM}.under(limits{expendable: true}), nil
}

func (e mariadb) options(at site, startupFile string) []string {
	options := []string{
		"--no-defaults",
		"--datadir=" + at.dataDir(),
		"--socket=" + e.socket(at),
		"--pid-file=" + filepath.Join(at.socketDir, "mariadb.pid"),
		"--init-file=" + startupFile,
		"--character-set-server=utf8mb4",
		"--collation-server=utf8mb4_unicode_520_ci",
		"--max-allowed-packet=64M", // A blob of 16 MB takes 32 MB in a dump.
		"--skip-name-resolve",
		"--skip-symbolic-links", // Without it, DATA DIRECTORY writes outside the data directory.
		"--local-infile=0",
		"--enforce-storage-engine=InnoDB",
		"--loose-innodb-alter-copy-bulk=OFF", // CREATE … SELECT would gather its rows in a file that no quota sees.
		"--event-scheduler=OFF",              // Events would go on writing under a locked account.
	}
	if at.listen.Host == "" {
		return append(options, "--skip-networking")
	}
	return append(options, "--bind-address="+at.listen.Host, "--port="+strconv.Itoa(at.listen.Port))
}

// nativePasswordHash is how mysql_native_password stores a password.
func nativePasswordHash(password string) [sha1.Size]byte {
	once := sha1.Sum([]byte(password))
	return sha1.Sum(once[:])
}

// secure only logs in: startupSQL has done the rest by then.
func (e mariadb) secure(ctx context.Context, at site) error {
	config := mysql.NewConfig()
	config.Net, config.Addr = "unix", e.socket(at)
	config.User, config.Passwd = adminUser, at.password
	config.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	conn, err := connector.Connect(ctx)
	if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok && refusal.Number == accessDenied {
		return err
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errNotReady, err)
	}
	if exists(at.dataFile(zonesDraft)) {
		at.log.Warn("MariaDB did not finish loading the time zones, and tries again at its next start; see its server.log")
	}
	return conn.Close()
}
