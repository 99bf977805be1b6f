package store_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
	"github.com/cubbydb/cubby/migrations"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestUpgradingFromThePreviousVersion(t *testing.T) {
	server, ctx := testserver.Must(testserver.Postgres()), t.Context()
	t.Cleanup(func() { server.Close() })
	url := server.NewDatabase(t)
	conn := must(pgx.Connect(ctx, url))
	defer conn.Close(ctx)

	provider := must(goose.NewProvider(goose.DialectPostgres, stdlib.OpenDB(*conn.Config()), migrations.Files))
	defer provider.Close()
	previous := int64(len(provider.ListSources()) - 1)
	must(provider.UpTo(ctx, previous))
	rows, err := os.ReadFile(fmt.Sprintf("testdata/version_%d.sql", previous))
	require.NoError(t, err, "a new migration needs rows for the version before it")
	must(conn.Exec(ctx, string(rows)))

	before := map[string]string{}
	tables := must(conn.Query(ctx, "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^goose'"))
	for _, table := range must(pgx.CollectRows(tables, pgx.RowTo[string])) {
		var held string
		require.NoError(t, conn.QueryRow(ctx, "SELECT jsonb_agg(t) FROM "+table+" t").Scan(&held), "%s has no row", table)
		before[table] = held
	}

	st := must(store.Open(ctx, must(dburl.Parse(url))))
	defer st.Close()
	require.NoError(t, st.Migrate(ctx))
	for table, held := range before {
		var whole bool
		require.NoError(t, conn.QueryRow(ctx, "SELECT jsonb_agg(t) @> $1 FROM "+table+" t", held).Scan(&whole))
		assert.True(t, whole, table)
	}

	ada, page := must(st.AccountByName(ctx, "ada")), store.Page{Limit: 10}
	shop := must(st.OwnedDatabases(ctx, ada.ID))[0]
	assert.Equal(t, []byte{6}, shop.SealedPassword)
	assert.Equal(t, id.ID{15: 1}, must(st.Instance(ctx)).ID)
	for i, found := range []any{
		must(st.Keys(ctx, ada.ID)), must(st.Projects(ctx, ada.ID)), must(st.Sessions(ctx, ada.ID, page)), must(st.Ledger(ctx, ada.ID, page)),
		must(st.Servers(ctx)), must(st.Findings(ctx, page)), must(st.SizeHistory(ctx, shop.ID)), must(st.Operations(ctx, shop.ID, page)), must(st.Packs(ctx)),
		must(st.AuditEvents(ctx, store.AuditFilter{Page: page})), must(st.Shareables(ctx, store.ShareableFilter{Page: page})),
		must(st.Grants(ctx, store.GrantFilter{Page: page})), must(st.Connections(ctx, store.GrantScope{}, page)), must(st.LoggedQueries(ctx, store.LogFilter{Page: page}, 100)),
	} {
		assert.NotEmpty(t, found, "list %d", i)
	}

	must(conn.Exec(ctx, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)"))
	assert.ErrorContains(t, st.Migrate(ctx), "run the newer Cubby")
}
