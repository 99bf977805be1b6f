package operator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/engine"
)

// nameLists are where the local servers keep the names of their databases and logins.
var nameLists = []struct{ server, database, query string }{
	{"mariadb", "mysql", "SELECT user FROM global_priv UNION SELECT schema_name FROM information_schema.schemata"},
	{"postgres", "postgres", `
		SELECT replace(rolname, 'ferret_', '') FROM pg_roles UNION SELECT replace(datname, 'ferret_', '') FROM pg_database`},
	{"postgres", "cubby-mongo-logins", "SELECT name FROM users UNION SELECT name FROM roles"},
}

// checkNothingIsLeft gives Cubby time to tidy up, but not the hours after which it would sweep.
func checkNothingIsLeft(t *testing.T, cubby *cubbytest.Cubby, store *pgxpool.Pool) {
	persistFor(t, time.Minute, "see everything tidied up", func() error {
		left := slices.Concat(leftInStore(t, store), leftOnServers(t, cubby, store), leftOnDisk(t, cubby, store))
		if len(left) > 0 {
			return fmt.Errorf("there is still %q", left)
		}
		return nil
	})
}

func column[T any](t *testing.T, store *pgxpool.Pool, query string, args ...any) (values []T) {
	t.Helper()
	persist(t, "ask the store", func() (err error) {
		rows, _ := store.Query(t.Context(), query, args...)
		values, err = pgx.CollectRows(rows, pgx.RowTo[T])
		return err
	})
	return values
}

func leftInStore(t *testing.T, store *pgxpool.Pool) []string {
	return column[string](t, store, `
		SELECT 'the unfinished ' || kind || ' ' || id FROM operations WHERE finished_at IS NULL
		UNION ALL SELECT 'the trial database ' || db_name FROM databases WHERE hidden
		UNION ALL SELECT 'the held database ' || db_name FROM databases WHERE hold IS NOT NULL
		UNION ALL SELECT 'the deleted database ' || db_name FROM databases WHERE deleted_at IS NOT NULL
		UNION ALL SELECT 'the snapshot ' || id FROM backups WHERE kind = 'snapshot'
		UNION ALL SELECT 'the unfinished backup ' || id FROM backups WHERE status NOT IN ('done', 'failed')`)
}

// leftOnServers takes every guest for a temporary login, as the test makes no grants.
func leftOnServers(t *testing.T, cubby *cubbytest.Cubby, store *pgxpool.Pool) (left []string) {
	known := column[string](t, store, "SELECT db_name FROM databases")
	for _, list := range nameLists {
		for _, name := range namesIn(t, cubby.SuperURL(t, list.server, list.database), list.query) {
			database, guest, ours := engine.ParseName(name)
			switch {
			case guest != "":
				left = append(left, "the temporary login "+name)
			case ours && !slices.Contains(known, database):
				left = append(left, "the orphan "+name)
			}
		}
	}
	return left
}

func namesIn(t *testing.T, url, query string) (names []string) {
	super, err := cubbytest.OpenSQL(url)
	require.NoError(t, err)
	defer super.Close()
	rows, err := super.QueryContext(t.Context(), query)
	require.NoError(t, err)
	defer rows.Close()
	for rows.Next() {
		var name string
		require.NoError(t, rows.Scan(&name))
		names = append(names, name)
	}
	require.NoError(t, rows.Err())
	return names
}

// leftOnDisk finds uploads, part files and the like, and also a backup that has lost its file.
func leftOnDisk(t *testing.T, cubby *cubbytest.Cubby, store *pgxpool.Pool) (left []string) {
	wanted := map[string]bool{}
	for _, backupID := range column[id.ID](t, store, "SELECT id FROM backups WHERE sha256 IS NOT NULL") {
		wanted[backupID.String()+".gz"] = true
	}
	files, err := os.ReadDir(filepath.Join(cubby.Data, "backups"))
	require.NoError(t, err)
	for _, file := range files {
		if !wanted[file.Name()] {
			left = append(left, "the file "+file.Name())
		}
		delete(wanted, file.Name())
	}
	for name := range wanted {
		left = append(left, "a backup without its file "+name)
	}
	return left
}
