package operator_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// gate stops an import part of the way through, for as long as the test holds a lock. The lock
// belongs to a superuser's session, which Cubby does not end when it locks the owner out.
type gate struct {
	// server is the local server that keeps the data, and prefix starts the database's name there.
	server, prefix string
	// dump adds these records, and meets the lock before the last.
	dump    string
	records []string
	// shut takes the lock.
	shut string
	// reached says whether the import waits for the lock, with some of its records written.
	reached string
}

var gates = map[string]gate{
	"mariadb": {
		server:  "mariadb",
		dump:    "INSERT INTO notes VALUES ('first'); COMMIT; DO GET_LOCK('gate', 3600); INSERT INTO notes VALUES ('last');",
		records: []string{"first", "last"},
		shut:    "DO GET_LOCK('gate', 0)",
		reached: `SELECT EXISTS (SELECT 1 FROM information_schema.processlist WHERE state = 'User lock')
			AND EXISTS (SELECT 1 FROM notes WHERE body = 'first')`,
	},
	"postgres": {
		server:  "postgres",
		dump:    "INSERT INTO notes VALUES ('first'); SELECT pg_advisory_xact_lock(1); INSERT INTO notes VALUES ('last');",
		records: []string{"first", "last"},
		shut:    "SELECT pg_advisory_lock(1)",
		// The import is one transaction, so its first row shows only as a writer's lock on the table.
		reached: `SELECT EXISTS (SELECT FROM pg_locks waiting JOIN pg_locks held USING (pid)
			WHERE waiting.locktype = 'advisory' AND NOT waiting.granted
				AND held.relation = 'notes'::regclass AND held.mode = 'RowExclusiveLock')`,
	},
	"mongo": mongoGate(),
}

// mongoGate puts the lock in a trigger on FerretDB's table, since JSON cannot be told to wait.
func mongoGate() gate {
	const documents = 1100 // More than Cubby inserts at once, so that some are in before the last.
	g := gate{
		server: "postgres",
		prefix: "ferret_",
		shut: `SELECT pg_advisory_lock(1);
			CREATE FUNCTION public.gate() RETURNS trigger LANGUAGE plpgsql
				AS $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END $$;
			DO $$ DECLARE notes regclass := (SELECT oid FROM pg_class WHERE relkind = 'r' AND relname ^@ 'notes');
			BEGIN
				EXECUTE format('CREATE VIEW public.documents AS SELECT _jsonb->>''body'' AS body FROM %s', notes);
				EXECUTE format('CREATE TRIGGER gate BEFORE INSERT ON %s FOR EACH ROW
					WHEN (NEW._jsonb->>''body'' = ''last'') EXECUTE FUNCTION public.gate()', notes);
			END $$`,
		reached: `SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory')
			AND EXISTS (SELECT FROM public.documents WHERE body = 'document 0')`,
	}
	for i := range documents {
		g.records = append(g.records, fmt.Sprint("document ", i))
	}
	g.records = append(g.records, "last")
	var dump strings.Builder
	for _, body := range g.records {
		fmt.Fprintf(&dump, `{"body":%q}`+"\n", body)
	}
	g.dump = dump.String()
	return g
}

// stalledImport is an import that waits at its gate.
type stalledImport struct {
	owner   *cubbytest.User
	db      cubbytest.Database
	started cubbytest.Response
	// before is what the database held, and whole what it holds with the import.
	before, whole []string
	// openGate lets go of the lock.
	openGate func()
}

func stallImport(t *testing.T, cubby *cubbytest.Cubby, engine string) stalledImport {
	g := gates[engine]
	owner := cubby.NewUser(t)
	db := owner.NewDatabase(t, engine)
	require.True(t, cubbytest.Writes(db.URL))
	before := bodies(t, db)

	super, err := cubbytest.OpenSQL(cubby.SuperURL(t, g.server, g.prefix+db.DBName))
	require.NoError(t, err)
	super.SetMaxOpenConns(1) // The lock lasts as long as this one connection.
	t.Cleanup(func() { super.Close() })
	_, err = super.ExecContext(t.Context(), g.shut)
	require.NoError(t, err)

	path := byCookie + "/databases/" + db.ID + "/imports"
	if engine == "mongo" {
		path += "?collection=notes"
	}
	started := owner.Cookie.Post(path, g.dump).Want(t, 202)
	cubbytest.Eventually(t, "the import into "+engine+" is part-loaded and waits", func() bool {
		var reached bool
		require.NoError(t, super.QueryRowContext(t.Context(), g.reached).Scan(&reached))
		return reached
	})
	return stalledImport{
		owner: owner, db: db, started: started,
		before: before, whole: slices.Concat(before, g.records), openGate: func() { super.Close() },
	}
}

func (s stalledImport) id(t *testing.T) id.ID {
	operationID, ok := id.Parse(s.started.Text("data.operationId"))
	require.True(t, ok)
	return operationID
}

// attempts is how often Cubby has begun the import.
func (s stalledImport) attempts(t *testing.T, cubby *cubbytest.Cubby) int {
	var n int
	require.NoError(t, cubby.Store(t).QueryRow(t.Context(), "SELECT attempts FROM operations WHERE id = $1", s.id(t)).Scan(&n))
	return n
}

func bodies(t *testing.T, db cubbytest.Database) []string {
	conn := cubbytest.Connect(t, db.URL)
	defer conn.Close()
	all, err := conn.Bodies()
	require.NoError(t, err)
	return all
}

func TestImportsSurviveAKill(t *testing.T) {
	t.Parallel()
	cubby := cubbytest.Start(t, nil)
	t.Run("of the store", func(t *testing.T) { killStoreDuringImports(t, cubby) })
	t.Run("of Cubby", func(t *testing.T) { killCubbyDuringImports(t, cubby) })
}

// killStoreDuringImports takes each import's lock away, while its attempt and its session live on.
func killStoreDuringImports(t *testing.T, cubby *cubbytest.Cubby) {
	imports := map[string]stalledImport{}
	for _, engine := range []string{"postgres", "mariadb"} {
		imports[engine] = stallImport(t, cubby, engine)
	}

	cubby.KillServer(t, "store")
	store := localStore(t, cubby)
	// The gates stay shut until a second attempt has begun, so a first one that went on would get in beside it.
	for engine, stalled := range imports {
		cubbytest.Eventually(t, "the import into "+engine+" is taken over or has ended", func() bool {
			return column[bool](t, store, "SELECT fence > 1 OR finished_at IS NOT NULL FROM operations WHERE id = $1", stalled.id(t))[0]
		})
		stalled.openGate()
	}
	for engine, resumed := range imports {
		want := resumed.whole
		if awaitOperation(t, resumed.owner, operation{ID: resumed.id(t).String(), Kind: "import"}) != "" {
			want = resumed.before
		}
		assert.ElementsMatch(t, want, bodies(t, resumed.db), engine)
	}
}

func killCubbyDuringImports(t *testing.T, cubby *cubbytest.Cubby) {
	imports := map[string]stalledImport{}
	for _, engine := range cubbytest.Engines {
		imports[engine] = stallImport(t, cubby, engine)
	}
	for engine, stalled := range imports {
		operation := stalled.owner.Cookie.Get(byCookie+"/operations/"+stalled.started.Text("data.operationId")).Want(t, 200)
		require.Equal(t, "running", operation.Text("data.status"), engine)
		require.Equal(t, 1, stalled.attempts(t, cubby), engine)
	}

	cubby.Kill()
	for _, stalled := range imports {
		stalled.openGate()
	}
	cubby.Settings["BACKUP_INTERVAL"] = "1s"
	require.NoError(t, cubby.Start())

	for engine, resumed := range imports {
		assert.Empty(t, resumed.owner.Outcome(t, resumed.started), engine)
		assert.Equal(t, 2, resumed.attempts(t, cubby), engine)
		loaded := bodies(t, resumed.db)
		if assert.Equal(t, len(resumed.whole), len(loaded), "records in %s", engine) {
			assert.ElementsMatch(t, resumed.whole, loaded, engine)
		}
	}
	cubbytest.Eventually(t, "a daily backup is verified", func() bool {
		resumed := imports["mariadb"]
		backups := resumed.owner.Cookie.Get(byCookie + "/databases/" + resumed.db.ID + "/backups")
		return backups.Text(`data.backups.#(kind=="daily")#|#(status=="done").verifiedAt`) != ""
	})
}
