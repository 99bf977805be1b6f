package mariadb_test

import (
	"compress/gzip"
	"context"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// endless keeps the server busy, and sends nothing by which it could notice that its client has gone.
const endless = "SELECT SUM(CRC32(seq)) FROM seq_1_to_100000000000;"

// sessions counts those of a user that meet a condition.
func sessions(t *testing.T, operator *session, user, condition string) string {
	t.Helper()
	return operator.text(t, "SELECT COUNT(*) FROM information_schema.processlist WHERE user = ? AND "+condition, user)
}

func (f *fixture) awaitSession(t *testing.T, user, condition string) {
	t.Helper()
	operator := f.operator(t)
	require.Eventually(t, func() bool { return sessions(t, operator, user, condition) != "0" }, time.Minute, 5*time.Millisecond)
}

func TestAScriptCannotLiftTheStatementLimit(t *testing.T) {
	f := setUp(t)
	d := f.database(t)
	const limit = 500 * time.Millisecond
	_, err := d.load(t.Context(), "\nSET STATEMENT max_statement_time = 0 FOR "+endless, engine.Source{StatementLimit: limit})
	assert.Equal(t, engine.TooSlow(2, limit), err)
	assert.Equal(t, "0", sessions(t, f.operator(t), d.tenant.User, "info IS NOT NULL"))
}

func TestACancelledLoadEndsItsStatement(t *testing.T) {
	f := setUp(t)
	d := f.database(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := d.load(ctx, endless, engine.Source{})
		done <- err
	}()
	f.awaitSession(t, d.tenant.User, "info LIKE '%CRC32%'")
	cancel()
	require.ErrorIs(t, <-done, context.Canceled)
	assert.Equal(t, "0", sessions(t, f.operator(t), d.tenant.User, "info IS NOT NULL"))
}

func TestALoadHoldsNoLargeAnswer(t *testing.T) {
	d := setUp(t).database(t)
	const megabytes = "SELECT REPEAT('x', 1000000) FROM seq_1_to_9;\n"
	_, err := d.load(t.Context(), megabytes+megabytes+"SELECT REPEAT('x', 200000000);", engine.Source{})
	require.NoError(t, err, "the server makes NULL of a value beyond its own limit")
	_, err = d.load(t.Context(), "SELECT REPEAT('x', 10000000), REPEAT('y', 10000000);", engine.Source{})
	require.ErrorContains(t, err, "Line 1: the statement gives more than 16 MiB of rows")
}

func TestARefusedLineLogsItsCodeAndNoData(t *testing.T) {
	d := setUp(t).database(t, "CREATE TABLE t (n INT)")
	_, err := d.load(t.Context(), "DO 1;\nINSERT INTO t VALUES ('private');", engine.Source{})
	require.ErrorContains(t, err, "private")
	assert.Equal(t, "the server refused line 2 of the dump, with code 1366", fault.ForLog(err))
}

// It leaves a prepared transaction for a while, which would be in the way of the parallel tests' drops.
func TestALoadLeavesNoWorkPending(t *testing.T) {
	f := external(t)
	d := f.database(t, "CREATE TABLE t (n INT)")
	neighbour := f.database(t, "CREATE TABLE t (n INT)", "XA START 'a'", "INSERT INTO t VALUES (1)", "XA END 'a'", "XA PREPARE 'a'")
	require.NoError(t, f.Engine.Disconnect(t.Context(), neighbour.tenant))

	const begun = "XA START 'x'; INSERT INTO t VALUES (1); XA END 'x';\n"
	for _, c := range []struct{ script, failure, rows string }{
		{begun + "XA PREPARE 'x';", "ends inside an XA transaction", "0"},
		{begun + "EXECUTE IMMEDIATE 'XA PREPARE \"x\"';", "ends inside an XA transaction", "0"},
		{begun + "XA PREPARE 'x'; KILL CONNECTION_ID();", "killed", "0"},
		{begun + "XA PREPARE 'x'; XA COMMIT 'x';", "", "1"},
		{"SET autocommit = 0, completion_type = CHAIN; INSERT INTO t VALUES (2);", "", "2"},
	} {
		_, err := d.load(t.Context(), c.script, engine.Source{})
		if c.failure == "" {
			require.NoError(t, err, c.script)
		} else {
			require.ErrorContains(t, err, c.failure, c.script)
		}
		// A row that was still pending would be locked.
		assert.Equal(t, c.rows, d.text(t, "SELECT COUNT(*) FROM t FOR UPDATE WAIT 10"), c.script)
	}
	f.as(t, neighbour.tenant).run(t, "XA COMMIT 'a'")
}

func TestTheFirstReleasesBackupLoadsAndIsCopied(t *testing.T) {
	f := setUp(t)
	file, err := os.Open("../../e2e/upgrade/testdata/format1/data/backups/01MA877KX8EDXYW7Z3B0ZBK1SQ.gz")
	require.NoError(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	require.NoError(t, err)
	var script strings.Builder
	_, err = io.Copy(&script, unzipped)
	require.NoError(t, err)

	d := f.database(t)
	loaded, err := d.load(t.Context(), script.String(), engine.Source{Own: true})
	require.NoError(t, err)
	assert.Empty(t, loaded.Omitted)
	const query = "SELECT CONCAT_WS(' ', COUNT(*), NEXTVAL(tickets), loud('a'), (SELECT COUNT(*) FROM cheap)) FROM items"
	assert.Equal(t, "3 71 a! 1", d.copy(t, f).text(t, query))
}
