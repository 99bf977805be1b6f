package database_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/apptest"
)

func TestACollationIsSpeltAsItsServerDoesOrRefused(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	for kind, spellings := range map[engine.Kind]map[string]string{
		engine.MariaDB: {
			"UTF8MB4_BIN": "utf8mb4_bin", "uca1400_ai_ci": "utf8mb4_uca1400_ai_ci", "utf8_general_ci": "utf8mb3_general_ci",
			"latin1_swedish_ci": "latin1_swedish_ci", "binary": "binary",
		},
		engine.Postgres: {
			"de_de": "de-DE", "sv-x-icu": "sv", "und": "und", "zh-CN": "zh-CN",
			"de-u-co-phonebk": "de-u-co-phonebk", "en-US-u-kn-true": "en-US-u-kn-true",
		},
	} {
		for asked, want := range spellings {
			found, err := w.App.Fleet.FindCollation(t.Context(), kind, asked)
			require.NoError(t, err, asked)
			assert.Equal(t, want, found.Name)
		}
	}

	ada := w.NewUser(t)
	hostile := []string{"x'; DROP DATABASE a; --", "utf8mb4_bin` COMMENT `x", "a\x00b", "é", strings.Repeat("a", 65)}
	for kind, names := range map[engine.Kind][]string{
		engine.MariaDB:  {"utf8mb4_nonsense_ci", "utf8mb4", "nonsense", "en-US", "default", "filename", "123"},
		engine.Postgres: {"utf8mb4_bin", "nonsense", "xx", "tlh", "C", "en_US.UTF-8", "de-u-co-nonsense", "en-u-zz-on", "x-mine"},
	} {
		for _, name := range append(names, hostile...) {
			_, err := w.Databases.Create(t.Context(), ada, database.Request{Name: "shop", Engine: string(kind), Collation: name})
			require.Error(t, err, name)
			assert.Equal(t, "collation", apptest.RequireFault(t, err, fault.Invalid).Field, name)
		}
	}
	assert.NotContains(t, w.AuditTrail(t, ada), audit.DatabaseCreated)
}

func TestMariaDBComparesWithACastUnderTheDriversCollation(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ada := w.NewUser(t)
	request := database.Request{Name: "shop", Collation: "utf8mb4_general_ci", IdempotencyKey: "once"}
	shop, err := w.Databases.Create(t.Context(), ada, request)
	require.NoError(t, err)
	const table, query = "CREATE TABLE t (id int, code text) AS SELECT 7 id", "SELECT COUNT(*) FROM t WHERE code = CAST(id AS CHAR)"
	compare := func(login engine.Login) error {
		apptest.Exec(t, login, table)
		_, err := apptest.Open(t, login).Exec(query)
		return err
	}
	assert.NoError(t, compare(shop.Login))
	usual := w.NewDatabase(t, ada, engine.MariaDB)
	assert.Equal(t, []string{"utf8mb4_unicode_520_ci"}, apptest.Column(t, usual.Login, "SELECT @@collation_database"))

	request.Collation = "utf8mb4_bin"
	_, err = w.Databases.Create(t.Context(), ada, request)
	assert.Error(t, err, "another collation makes it another request")

	apptest.Exec(t, shop.Login, "DROP DATABASE "+shop.DBName)
	_, err = w.Databases.StartEmpty(t.Context(), ada, shop.ID)
	require.NoError(t, err)
	assert.NoError(t, compare(shop.Login))
}

func TestEveryCopyOfAPostgreSQLDatabaseSortsAsItDid(t *testing.T) {
	w := apptest.New(t)
	ctx, ada := t.Context(), w.NewUser(t)
	shop, err := w.Databases.Create(ctx, ada, database.Request{Name: "shop", Engine: "postgres", Collation: "sv"})
	require.NoError(t, err)
	// Under the default collation these bounds are out of order, so not even a trial restore could do without.
	apptest.Exec(t, shop.Login,
		"CREATE TABLE words (word text) PARTITION BY RANGE (word)",
		"CREATE TABLE early PARTITION OF words FOR VALUES FROM ('a') TO ('Z')",
		"CREATE TABLE late PARTITION OF words DEFAULT",
		"INSERT INTO words VALUES ('ä'), ('Zebra'), ('b'), ('å')")
	requireSwedish := func(login engine.Login) {
		t.Helper()
		require.Equal(t, []string{"b", "Zebra", "å", "ä"}, apptest.Column(t, login, "SELECT word FROM words ORDER BY 1"))
	}
	requireSwedish(shop.Login)

	_, err = w.Databases.Create(ctx, ada, database.Request{Name: "no", Origin: database.Origin{CloneOf: shop.ID}, Collation: "de"})
	apptest.RequireFault(t, err, fault.Invalid)
	clone, err := w.Databases.Create(ctx, ada, database.Request{Name: "clone", Origin: database.Origin{CloneOf: shop.ID}})
	require.NoError(t, err)
	w.RunOperations(t)
	requireSwedish(clone.Login)

	require.NoError(t, w.Databases.Delete(ctx, ada, shop.ID, false))
	w.RunOperations(t)
	backups, err := w.Store.Backups(ctx, shop.ID)
	require.NoError(t, err)
	require.Equal(t, store.OperationDone, backups[0].Status, backups[0].Error)
	back, err := w.Databases.Create(ctx, ada, database.Request{Name: "back", Origin: database.Origin{FromBackup: backups[0].ID}})
	require.NoError(t, err)
	w.RunOperations(t)
	assert.Equal(t, "sv", back.Collation)
	requireSwedish(back.Login)

	inPlace := backup.Restore{BackupID: backups[0].ID, DiscardCurrent: true}
	_, err = w.Backups.StartRestore(ctx, ada, w.NewDatabase(t, ada, engine.Postgres).ID, inPlace)
	assert.Contains(t, apptest.RequireFault(t, err, fault.Invalid).Message, "another collation")
	restore, err := w.Backups.StartRestore(ctx, ada, clone.ID, inPlace)
	require.NoError(t, err)
	w.RunOperations(t)
	require.Equal(t, store.OperationDone, w.Operation(t, ada, restore).Status)
	requireSwedish(clone.Login)
}

func TestACollationWhoseNameIsAKeywordIsCopied(t *testing.T) {
	w := apptest.New(t, apptest.WithMariaDB())
	ada := w.NewUser(t)
	raw, err := w.Databases.Create(t.Context(), ada, database.Request{Name: "raw", Collation: "binary"})
	require.NoError(t, err)
	apptest.Exec(t, raw.Login, "CREATE TABLE t (word text)", "CREATE FUNCTION f() RETURNS int RETURN 1")

	request := database.Request{Name: "copy", Origin: database.Origin{CloneOf: raw.ID}, Collation: "BINARY"}
	clone, err := w.Databases.Create(t.Context(), ada, request)
	require.NoError(t, err)
	w.RunOperations(t)
	require.Empty(t, w.Operation(t, ada, clone.OperationID).Error)
	assert.Equal(t, []string{"binary"}, apptest.Column(t, clone.Login, "SELECT @@collation_database"))
}
