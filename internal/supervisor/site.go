package supervisor

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"syscall"
)

const (
	storeName    = "store"
	postgresName = "postgres"
	mariadbName  = "mariadb"

	adminUser    = "cubby"
	dataFolder   = "data"
	tempFolder   = "tmp"
	socketFolder = "run"
)

var serverNames = []string{storeName, postgresName, mariadbName}

// Listen is where a server takes TCP connections. With no Host it has only its unix socket.
type Listen struct {
	Host string
	Port int
	// TLS, if set, is offered beside plain text.
	TLS *Certificate
	// Connections is how many tenants may open. With 0 it follows the machine's memory.
	Connections int
	// CacheBytes is the size of the server's own cache. With 0 it follows the machine's memory.
	CacheBytes int64
	// Optional lets the server run on its socket alone for as long as it cannot have its port.
	Optional bool
}

// site is where one server lives: its files, its address and its admin's password.
type site struct {
	name string
	// home is the server's folder in the data directory.
	home      string
	socketDir string
	password  string
	listen    Listen
	log       *slog.Logger
}

func newSite(dir string, st state, name string, listen Listen) site {
	return site{
		name:      name,
		home:      filepath.Join(dir, name),
		socketDir: filepath.Join(cmp.Or(st.SocketRoot, dir), name, socketFolder),
		password:  st.Passwords[name],
		listen:    listen,
	}
}

// siteIn is enough of a site to find its files.
func siteIn(dir, name string) site { return site{name: name, home: filepath.Join(dir, name)} }

func (s site) file(name string) string     { return filepath.Join(s.home, name) }
func (s site) dataDir() string             { return s.file(dataFolder) }
func (s site) dataFile(name string) string { return filepath.Join(s.dataDir(), name) }
func (s site) tempDir() string             { return s.file(tempFolder) }

// reservePort holds the server's port until release, so that a conflict shows before a slow
// initialisation and nobody takes the port during it.
func (s site) reservePort() (release func(), err error) {
	if s.listen.Host == "" {
		return func() {}, nil
	}
	setting := "CUBBY_" + strings.ToUpper(s.name) + "_PORT"
	if s.listen.Port < 1 || s.listen.Port > maxPort {
		return nil, fmt.Errorf("%s must be from 1 to %d", setting, maxPort)
	}
	l, err := listenPatiently(s.listen.Host, s.listen.Port)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("port %d on %s is taken; stop what uses it, or set %s to a free port",
			s.listen.Port, s.listen.Host, setting)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; check CUBBY_BIND and %s", err, setting)
	}
	return func() { l.Close() }, nil
}

// portProblem says why the server cannot have its port, in words that name the setting.
func (s site) portProblem() error {
	release, err := s.reservePort()
	if err != nil {
		return err
	}
	release()
	return nil
}

// resetScratch clears the sockets and temporary files of the last run.
func (s site) resetScratch(owner account) error {
	if err := makeDirs(filepath.Dir(s.socketDir)); err != nil {
		return err
	}
	if err := owner.emptyDir(s.socketDir); err != nil {
		return err
	}
	return owner.emptyDir(s.tempDir())
}
