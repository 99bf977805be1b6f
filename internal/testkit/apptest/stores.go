package apptest

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// Making a database and connecting to it would be most of a test's time. So a store, with its
// connections, is put back as it was after each test, and the next test takes it.

// templateStore is migrated once, and copied whenever no store is free.
const templateStore = "migrated_store"

// keepPristine copies every table as the migrations left it, and makes a procedure that goes back to that.
const keepPristine = `
	CREATE SCHEMA pristine;
	DO $$ DECLARE name text; BEGIN
		FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
			EXECUTE format('CREATE TABLE pristine.%I AS TABLE public.%1$I', name);
		END LOOP;
	END $$;
	-- As a replica it is not stopped by foreign keys, or by the trigger that keeps the ledger append-only.
	CREATE PROCEDURE pristine.restore() LANGUAGE plpgsql SET session_replication_role = replica AS $$
	DECLARE name text; BEGIN
		FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'pristine' LOOP
			EXECUTE format('DELETE FROM public.%I', name);
			EXECUTE format('INSERT INTO public.%I OVERRIDING SYSTEM VALUE TABLE pristine.%1$I', name);
		END LOOP;
	END $$`

// testStore is a store that one test at a time has to itself.
type testStore struct {
	*store.Store
	// direct runs the SQL that no service would.
	direct *pgxpool.Pool
	// altered is set once a test has changed more than rows, so that no other test gets this store.
	altered atomic.Bool
}

func makeTemplateStore(ctx context.Context) error {
	template, err := makeStore(ctx, templateStore, "template0")
	if err != nil {
		return err
	}
	defer template.close()
	if err := template.Migrate(ctx); err != nil {
		return err
	}
	_, err = template.direct.Exec(ctx, keepPristine)
	return err
}

func makeStore(ctx context.Context, name, template string) (*testStore, error) {
	err := shared.postgres.Exec("CREATE DATABASE "+name+" TEMPLATE "+template, "REVOKE ALL ON DATABASE "+name+" FROM PUBLIC")
	if err != nil {
		return nil, err
	}
	address, err := dburl.Parse(shared.postgres.SuperURL)
	if err != nil {
		return nil, err
	}
	address.Database = name
	st, err := store.Open(ctx, address)
	if err != nil {
		return nil, err
	}
	direct, err := pgxpool.New(ctx, address.Encode())
	if err != nil {
		st.Close()
		return nil, err
	}
	return &testStore{Store: st, direct: direct}, nil
}

func (s *testStore) close() {
	s.direct.Close()
	s.Close()
}

// takeStore gives a store that is migrated and empty, until the test ends.
func takeStore(t testing.TB) *testStore {
	require.NotNil(t, shared.postgres, "TestMain must call apptest.Main")
	var taken *testStore
	select {
	case taken = <-shared.freeStores:
	default:
		made, err := makeStore(context.Background(), "store_"+strings.ToLower(id.New().String()), templateStore)
		require.NoError(t, err)
		taken = made
	}
	t.Cleanup(func() { giveBack(t, taken) })
	return taken
}

func giveBack(t testing.TB, s *testStore) {
	ctx := context.Background()
	// A test that failed may have left work running, and one about an outage may have closed the store.
	if t.Failed() || s.altered.Load() || s.Ping(ctx) != nil {
		s.close()
		return
	}
	_, err := s.direct.Exec(ctx, "CALL pristine.restore()")
	require.NoError(t, err)
	select {
	case shared.freeStores <- s:
	default:
		s.close()
	}
}

// ExecInStore runs SQL on the store, for what no service does, such as making time pass.
func (w *World) ExecInStore(t testing.TB, sql string, args ...any) {
	t.Helper()
	done, err := w.testStore.direct.Exec(t.Context(), sql, args...)
	require.NoError(t, err)
	if !done.Insert() && !done.Update() && !done.Delete() {
		w.testStore.altered.Store(true)
	}
}
