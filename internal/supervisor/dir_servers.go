package supervisor

import (
	"fmt"
)

// Store is the PostgreSQL for Cubby's own records. It has a unix socket and no port.
func (d *Dir) Store() *Server {
	return d.server(storeName, Listen{}, postgres{})
}

// Postgres is the PostgreSQL for tenants.
func (d *Dir) Postgres(listen Listen) *Server {
	return d.server(postgresName, listen, postgres{forTenants: true})
}

// MariaDB is the MariaDB for tenants.
func (d *Dir) MariaDB(listen Listen) *Server {
	return d.server(mariadbName, listen, mariadb{ledger: &tempLedger{}})
}

func (d *Dir) server(name string, listen Listen, engine engine) *Server {
	d.mu.Lock()
	defer d.mu.Unlock()
	at := newSite(d.path, d.state, name, listen)
	at.log = d.log.With("server", name)
	s := &Server{dir: d, site: at, engine: engine, log: at.log}
	d.servers = append(d.servers, s)
	return s
}

// HasStore reports whether a store has been initialised in the data directory.
func HasStore(path string) bool {
	has, _ := siteIn(path, storeName).hasData() // What cannot be read is no store.
	return has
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
