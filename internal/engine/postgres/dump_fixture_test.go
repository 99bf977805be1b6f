package postgres_test

import (
	"bufio"
	"bytes"
	"net"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// database is a tenant with a session of its own, for tests of dumps and loads.
type database struct {
	*session
	f      *fixture
	tenant engine.Tenant
}

func (f *fixture) database(t *testing.T, statements ...string) database {
	t.Helper()
	tenant := f.Plan(t)
	require.NoError(t, f.Engine.Create(t.Context(), tenant))
	d := database{session: f.as(t, tenant), f: f, tenant: tenant}
	d.run(t, statements...)
	return d
}

func (d database) access() engine.Access {
	return engine.Access{Database: d.tenant.Database, User: d.tenant.User, Password: d.tenant.Password}
}

func (d database) guestAccess(t *testing.T) engine.Access {
	t.Helper()
	guest := d.f.Guest(t, d.tenant)
	return engine.Access{Database: d.tenant.Database, User: guest.User, Password: guest.Password}
}

func (d database) loginDetails(t *testing.T) engine.Login {
	t.Helper()
	host, port, err := net.SplitHostPort(server.Addr())
	require.NoError(t, err)
	number, err := strconv.Atoi(port)
	require.NoError(t, err)
	return engine.Login{
		Kind: engine.Postgres, Host: host, Port: number,
		Database: d.tenant.Database, User: d.tenant.User, Password: d.tenant.Password,
	}
}

// again opens a new session, which has the role's latest settings.
func (d database) again(t *testing.T) *session {
	t.Helper()
	return d.f.as(t, d.tenant)
}

func (d database) fingerprint(t *testing.T) engine.Fingerprint {
	t.Helper()
	fingerprint, err := d.f.Engine.Fingerprint(t.Context(), d.access())
	require.NoError(t, err)
	return fingerprint
}

// backup is a dump with what is known of it.
type backup struct {
	engine.Dumped
	file string
}

func (d database) dump(t *testing.T) backup {
	t.Helper()
	return d.dumpAs(t, d.access())
}

func (d database) dumpAs(t *testing.T, access engine.Access) backup {
	t.Helper()
	var file bytes.Buffer
	dumped, err := d.f.Engine.Dump(t.Context(), access, &file)
	require.NoError(t, err)
	return backup{Dumped: dumped, file: file.String()}
}

func (d database) load(t *testing.T, script string, source engine.Source) (engine.Loaded, error) {
	t.Helper()
	source.Reader = bufio.NewReader(strings.NewReader(script))
	return d.f.Engine.Load(t.Context(), d.access(), source)
}

// restore loads a backup into an empty database, and holds the result against the source.
func (d database) restore(t *testing.T, b backup) engine.Comparison {
	t.Helper()
	loaded, err := d.load(t, b.file, engine.Source{Own: true})
	require.NoError(t, err)
	return engine.Compare(b.Fingerprint, d.fingerprint(t), append(b.Omitted, loaded.Omitted...))
}

// provedCopy gives a copy that is proved equal, and the notes on it.
func (d database) provedCopy(t *testing.T) (database, string) {
	t.Helper()
	duplicate := d.f.database(t)
	comparison := duplicate.restore(t, d.dump(t))
	require.Empty(t, comparison.Differences)
	return duplicate, strings.Join(comparison.Notes, "\n")
}
