package postgres_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

// commitOf loads a script with outcome as its Committing, and gives what that was told.
func (d database) commitOf(t *testing.T, script string, outcome func(engine.Commit) error) engine.Commit {
	t.Helper()
	var commit engine.Commit
	var want error
	_, err := d.load(t, script, engine.Source{Committing: func(c engine.Commit) error {
		commit, want = c, outcome(c)
		return want
	}})
	require.Equal(t, want, err)
	return commit
}

func TestAReceiptTellsWhetherALoadWentIn(t *testing.T) {
	f := setUp(t)
	d := f.database(t)
	abandoned := d.commitOf(t, "CREATE TABLE t ();", func(engine.Commit) error { return io.ErrClosedPipe })
	committed, err := f.Engine.Committed(t.Context(), abandoned.Receipt)
	require.NoError(t, err)
	assert.False(t, committed)

	done := d.commitOf(t, "CREATE TABLE t ();", func(c engine.Commit) error {
		brief, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := f.Engine.Committed(brief, c.Receipt)
		assert.Error(t, err, "a load that is still going on has no answer")
		return nil
	})
	transaction, _, _ := strings.Cut(done.Receipt, "@")
	committed, err = f.Engine.Committed(t.Context(), done.Receipt)
	require.NoError(t, err)
	assert.True(t, committed)
	for _, unknowable := range []string{"", "x", transaction, transaction + "@1", "4000000000"} {
		_, err = f.Engine.Committed(t.Context(), unknowable)
		assert.Error(t, err, unknowable)
	}
}

// A crash forgets the transaction ids past the last one on the disk, and gives them out again.
func TestAReceiptIsGivenOnlyOnceALaterTransactionIsOnTheDisk(t *testing.T) {
	f := external(t) // No other test runs beside it, and writes to the log.
	d, operator := f.database(t), f.operator(t, "postgres")
	before := operator.text(t, "SELECT pg_current_wal_insert_lsn()::text")
	d.commitOf(t, "SELECT 1;", func(c engine.Commit) error {
		transaction, _, _ := strings.Cut(c.Receipt, "@")
		assert.Equal(t, "true true", operator.text(t, `
			SELECT (pg_current_wal_flush_lsn() > $1::text::pg_lsn) || ' ' ||
			       (pg_snapshot_xmax(pg_current_snapshot()) > $2::text::xid8)`, before, transaction))
		return nil
	})
}

func TestACommitCountsWhatItFrees(t *testing.T) {
	const megabyte = 1 << 20
	d := setUp(t).database(t, "CREATE TABLE old AS SELECT repeat('x', 1000) FROM generate_series(1, 2000)")
	goOn := func(engine.Commit) error { return nil }
	assert.InDelta(t, 0, d.commitOf(t, "CREATE TABLE new AS TABLE old;", goOn).FreedBytes, megabyte/4)
	assert.InDelta(t, 4.5*megabyte, d.commitOf(t, "DROP TABLE old; TRUNCATE new;", goOn).FreedBytes, megabyte/2)
}
