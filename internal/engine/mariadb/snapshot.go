package mariadb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/cubbydb/cubby/internal/engine"
)

// maxSnapshotAttempts bounds the tries at a moment in which no table comes or goes.
const maxSnapshotAttempts = 10

var errChanged = errors.New("the definitions changed while they were read")

// readingSettings overrule whatever of the server's defaults could change or cut short what is read.
var readingSettings = map[string]string{
	// Text comes in the bytes in which it is stored.
	"character_set_results":    "binary",
	"time_zone":                "'+00:00'",
	"sql_mode":                 "'ALLOW_INVALID_DATES'",
	"sql_quote_show_create":    "1",
	"sql_select_limit":         "18446744073709551615",
	"sql_big_selects":          "1",
	"innodb_strict_mode":       "0",
	"lock_wait_timeout":        strconv.Itoa(int(engine.LockPatience.Seconds())),
	"max_statement_time":       "0",
	"idle_transaction_timeout": "0",
	// The reader of a dump may be a load, which takes its time.
	"net_write_timeout": "86400",
	"wait_timeout":      "86400",
}

// snapshot is a transaction that sees a database's rows as of one instant, and the definitions of that instant.
// It holds a metadata lock on every table, so TRUNCATE, ALTER and the like wait until it is closed.
type snapshot struct {
	*session
	database string
	catalog
}

// relation is a table, a view or a sequence.
type relation struct{ name, kind, storageEngine string }

func (r relation) isView() bool     { return r.kind == "VIEW" }
func (r relation) isSequence() bool { return r.kind == "SEQUENCE" }

func (e *Engine) openSnapshot(ctx context.Context, of engine.Access) (*snapshot, error) {
	config := e.sessionConfig(of)
	config.Params = readingSettings
	session, err := e.logIn(ctx, config)
	if hasNumber(err, unknownDatabase) {
		return nil, engine.ErrVanished
	}
	if err != nil {
		return nil, err
	}
	s := &snapshot{session: session, database: of.Database}
	if err := s.settle(ctx, e.db); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// settle begins the transaction and reads the catalog, afresh for as long as definitions change under it.
func (s *snapshot) settle(ctx context.Context, admin querier) error {
	for range maxSnapshotAttempts {
		err := s.begin(ctx, admin)
		if !errors.Is(err, errChanged) && !hasNumber(err, unknownTable, unknownRoutine, unknownEvent, deadlock, tableRebuilt) {
			return readFailure(err, "a lock on a definition")
		}
		if err := s.exec(ctx, "ROLLBACK AND NO CHAIN NO RELEASE"); err != nil {
			return err
		}
	}
	return &engine.Blocked{By: "tables or other objects that keep being made and dropped"}
}

// begin locks the tables before it fixes the instant. In the other order, one could be emptied or swapped in between.
func (s *snapshot) begin(ctx context.Context, admin querier) error {
	relations, err := s.relations(ctx)
	if err != nil {
		return err
	}
	if err := s.lock(ctx, relations); err != nil {
		return err
	}
	if err := s.fixInstant(ctx, relations); err != nil {
		return err
	}
	locked, err := s.relations(ctx)
	if err != nil {
		return err
	}
	if !slices.Equal(relations, locked) {
		return errChanged
	}
	return s.readCatalog(ctx, admin, relations)
}

func (s *snapshot) relations(ctx context.Context) ([]relation, error) {
	const query = `
		SELECT table_name, table_type, COALESCE(engine, '') FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_type NOT LIKE 'TEMPORARY%' ORDER BY BINARY table_name`
	var all []relation
	var r relation
	err := eachRow(ctx, s.conn, query, []any{&r.name, &r.kind, &r.storageEngine}, func() { all = append(all, r) })
	return all, err
}

// lock starts the transaction. A query for no rows takes a table's metadata lock, and does not yet fix the instant.
func (s *snapshot) lock(ctx context.Context, relations []relation) error {
	for _, statement := range []string{"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "START TRANSACTION"} {
		if err := s.exec(ctx, statement); err != nil {
			return err
		}
	}
	for _, r := range relations {
		if r.isView() {
			continue
		}
		_, err := s.conn.ExecContext(ctx, "SELECT SQL_NO_CACHE 1 FROM "+identifier(r.name)+" LIMIT 0")
		if hasNumber(err, lockWaitTimeout) {
			return readFailure(err, lockOn(r.name))
		}
		if err != nil && !hasNumber(err, discardedRows) {
			return err
		}
	}
	return nil
}

// fixInstant reads a row, which is when InnoDB decides what a transaction sees in all its tables.
func (s *snapshot) fixInstant(ctx context.Context, relations []relation) error {
	for _, r := range relations {
		if r.storageEngine != "InnoDB" || r.isSequence() {
			continue
		}
		_, err := s.conn.ExecContext(ctx, "SELECT SQL_NO_CACHE 1 FROM "+identifier(r.name)+" LIMIT 1")
		if !hasNumber(err, discardedRows) {
			return err
		}
	}
	return nil
}

func lockOn(table string) string { return fmt.Sprintf("a lock on the %s", object(tableKind, table)) }

// readFailure turns the server's errors into ones for the tenant. The lock is the one that a wait would have been for.
func readFailure(err error, lock string) error {
	if hasNumber(err, lockWaitTimeout) {
		return &engine.Blocked{By: lock + ", which another session holds"}
	}
	return refusal(err)
}
