// Package supervisor runs private database servers under Cubby's data directory.
//
// The directory holds a lock, state.json (ports and admin passwords) and a folder for each
// server. Under root, only the data, run and tmp folders inside those belong to the server's
// account, so a server can neither read nor replace Cubby's own files.
package supervisor

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"
)

// ErrInUse means that another Cubby holds the data directory.
var ErrInUse = errors.New("another Cubby is using the data directory")

// lockPatience lets a Cubby that was killed a moment ago finish dying.
const lockPatience = 500 * time.Millisecond

// Dir is a data directory that this process has locked.
type Dir struct {
	path string
	log  *slog.Logger
	lock *os.File

	mu      sync.Mutex
	state   state
	servers []*Server
	closed  bool
}

// DefaultDir is the user's data directory, or a system one for root.
func DefaultDir() string {
	home, err := os.UserHomeDir()
	xdg := os.Getenv("XDG_DATA_HOME")
	switch {
	case isRoot():
		return "/var/lib/cubby"
	case filepath.IsAbs(xdg):
		return filepath.Join(xdg, "cubby")
	case err != nil:
		return "/var/lib/cubby"
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Application Support", "cubby")
	default:
		return filepath.Join(home, ".local", "share", "cubby")
	}
}

// Open creates the data directory if needed and locks it until Close or the end of the process.
func Open(path string, log *slog.Logger) (*Dir, error) {
	d, err := open(path, log)
	switch {
	case errors.Is(err, ErrInUse):
		return nil, fmt.Errorf("%w %s: stop it, or set CUBBY_DATA to another directory", err, path)
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("cannot use the data directory %s: %w; run Cubby as its owner, or set CUBBY_DATA to another directory", path, err)
	case err != nil:
		return nil, fmt.Errorf("cannot use the data directory %s (CUBBY_DATA): %w", path, err)
	}
	return d, nil
}

func open(path string, log *slog.Logger) (*Dir, error) {
	if path == "" {
		return nil, errors.New("the path is empty")
	}
	if err := makeDirs(path); err != nil {
		return nil, err
	}
	path, err := resolve(path)
	if err != nil {
		return nil, err
	}
	lock, err := os.OpenFile(filepath.Join(path, "lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	d := &Dir{path: path, log: log, lock: lock}
	if err := d.claim(); err != nil {
		lock.Close()
		return nil, err
	}
	return d, nil
}

func (d *Dir) claim() error {
	locked, err := lockWithin(d.lock, lockPatience)
	if err != nil {
		return err
	}
	if !locked {
		return ErrInUse
	}
	if err := allowPassage(d.path); err != nil {
		return err
	}
	if d.state, err = readState(d.path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	d.state.makePasswords()
	if d.state.SocketRoot, err = socketRoot(d.path, d.state.SocketRoot); err != nil {
		return err
	}
	return d.state.write(d.path)
}

// Path is the directory's absolute path.
func (d *Dir) Path() string { return d.path }

// Close stops any server that still runs and unlocks the directory. It may be called again.
func (d *Dir) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return nil
	}
	d.closed = true
	var stopping sync.WaitGroup
	for _, s := range d.servers {
		stopping.Go(s.Stop)
	}
	stopping.Wait()

	var err error
	if d.state.SocketRoot != "" {
		err = os.RemoveAll(d.state.SocketRoot)
	}
	return errors.Join(err, d.lock.Close())
}

// Store is the PostgreSQL for Cubby's own records. It has a unix socket and no port.
func (d *Dir) Store() *Server {
	return d.server(storeName, Listen{}, postgres{maxConnections: 200})
}

// Postgres is the PostgreSQL for tenants.
func (d *Dir) Postgres(listen Listen) *Server {
	return d.server(postgresName, listen, postgres{maxConnections: 1000})
}

// MariaDB is the MariaDB for tenants.
func (d *Dir) MariaDB(listen Listen) *Server {
	return d.server(mariadbName, listen, mariadb{maxConnections: 500})
}

func (d *Dir) server(name string, listen Listen, engine engine) *Server {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := &Server{site: newSite(d.path, d.state, name, listen), engine: engine, log: d.log.With("server", name)}
	d.servers = append(d.servers, s)
	return s
}

// HasStore reports whether a store has been initialised in the data directory.
func HasStore(path string) bool {
	_, err := os.Stat(filepath.Join(path, storeName, dataFolder))
	return err == nil
}

// StoreURL is the admin URL of the store in a data directory that another Cubby is running.
func StoreURL(path string) (string, error) {
	resolved, err := resolve(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the data directory (CUBBY_DATA): %w", err)
	}
	st, err := readState(resolved)
	if err != nil {
		return "", fmt.Errorf("cannot read the data directory (CUBBY_DATA): %w", err)
	}
	return postgres{}.url(newSite(resolved, st, storeName, Listen{})), nil
}
