package mariadb_test

import (
	"bufio"
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	randomdb "github.com/cubbydb/cubby/internal/testkit/randomdb/mariadb"
)

var (
	seeds     = flag.Uint64("seeds", 3, "how many random databases to copy")
	firstSeed = flag.Uint64("seed", 1, "the first of their seeds")
)

// database is a tenant's, with a guest that reads it as a backup would.
type database struct {
	*session
	engine engine.Engine
	tenant engine.Tenant
	guest  engine.Access
}

func (f *fixture) database(t *testing.T, statements ...string) *database {
	t.Helper()
	tenant := f.Plan(t)
	require.NoError(t, f.Engine.Create(t.Context(), tenant))
	guest := engine.Guest{User: tenant.GuestName('t', id.New()), Password: secret.Token(), Level: engine.Full}
	require.NoError(t, f.Engine.Admit(t.Context(), tenant, guest))
	d := &database{
		session: f.as(t, tenant),
		engine:  f.Engine,
		tenant:  tenant,
		guest:   engine.Access{Database: tenant.Database, User: guest.User, Password: guest.Password},
	}
	d.run(t, statements...)
	return d
}

func (d *database) login(t *testing.T) engine.Login {
	t.Helper()
	host, port, err := net.SplitHostPort(server.Addr())
	require.NoError(t, err)
	login := engine.Login{
		Kind: engine.MariaDB, Host: host, Database: d.tenant.Database, User: d.tenant.User, Password: d.tenant.Password,
	}
	login.Port, err = strconv.Atoi(port)
	require.NoError(t, err)
	return login
}

// backup is a dump, and what is known of it.
type backup struct {
	engine.Dumped
	file string
}

func (d *database) dump(t *testing.T) backup {
	t.Helper()
	var file strings.Builder
	dumped, err := d.engine.Dump(t.Context(), d.guest, &file)
	require.NoError(t, err)
	require.True(t, utf8.ValidString(file.String()), "a dump is UTF-8")
	return backup{Dumped: dumped, file: file.String()}
}

func (d *database) fingerprint(t *testing.T) engine.Fingerprint {
	t.Helper()
	fingerprint, err := d.engine.Fingerprint(t.Context(), d.guest)
	require.NoError(t, err)
	return fingerprint
}

func (d *database) load(ctx context.Context, script string, source engine.Source) (engine.Loaded, error) {
	source.Reader = bufio.NewReader(strings.NewReader(script))
	owner := engine.Access{Database: d.tenant.Database, User: d.tenant.User, Password: d.tenant.Password}
	return d.engine.Load(ctx, owner, source)
}

// restore loads a backup, and holds the result against its source.
func (d *database) restore(t *testing.T, b backup) engine.Comparison {
	t.Helper()
	loaded, err := d.load(t.Context(), b.file, engine.Source{Own: true})
	require.NoError(t, err)
	return engine.Compare(b.Fingerprint, d.fingerprint(t), slices.Concat(b.Omitted, loaded.Omitted))
}

// clear ends the tenant's session for that, and opens another.
func (d *database) clear(t *testing.T, f *fixture, spare ...engine.Object) {
	t.Helper()
	require.NoError(t, d.engine.Clear(t.Context(), d.tenant, spare))
	d.session = f.as(t, d.tenant)
}

// copy gives a new database that is proved to lack nothing.
func (d *database) copy(t *testing.T, f *fixture) *database {
	t.Helper()
	duplicate := f.database(t)
	require.Zero(t, duplicate.restore(t, d.dump(t)))
	return duplicate
}

// loadWithClient loads a file as somebody who has downloaded it would.
func (d *database) loadWithClient(t *testing.T, file string, options ...string) {
	t.Helper()
	shell := engine.MariaDB.Descriptor().Shell(d.login(t), "")
	client := exec.CommandContext(t.Context(), shell.Program, append(shell.Args, options...)...)
	client.Env, client.Stdin = shell.Env, strings.NewReader(file)
	output, err := client.CombinedOutput()
	require.NoError(t, err, "%s", bytes.ToValidUTF8(output, nil))
}

func TestRandomDatabasesComeBackEqual(t *testing.T) {
	f := setUp(t)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			source, target := f.database(t), f.database(t)
			randomdb.Fill(t, source.login(t), rng)
			want, made := randomdb.Read(t, source.login(t)), source.dump(t)
			require.Zero(t, engine.Compare(made.Fingerprint, source.fingerprint(t), made.Omitted))

			require.Zero(t, target.restore(t, made))
			require.Equal(t, want, randomdb.Read(t, target.login(t)))

			script, _ := randomdb.FailingImport(t, target.login(t), rng)
			_, err := target.load(t.Context(), string(script), engine.Source{})
			require.Error(t, err)
			if engine.Compare(made.Fingerprint, target.fingerprint(t), nil).Exact() {
				require.Equal(t, want, randomdb.Read(t, target.login(t)), "the fingerprint missed a change:\n%s", script)
			}

			target.clear(t, f)
			target.loadWithClient(t, made.file, "--comments")
			assert.Zero(t, engine.Compare(made.Fingerprint, target.fingerprint(t), nil), "loaded by the client")

			_, err = source.load(t.Context(), made.file, engine.Source{})
			require.NoError(t, err)
			assert.Zero(t, engine.Compare(made.Fingerprint, source.fingerprint(t), nil), "imported over its source")
		})
	}
}
