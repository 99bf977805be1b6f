package mariadb_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestClearLeavesADatabaseAsNew(t *testing.T) {
	f := setUp(t)
	d := f.database(t)
	empty := d.fingerprint(t)
	for _, changes := range [][]string{
		{"ALTER DATABASE COLLATE latin1_bin COMMENT 'x'", "CREATE TABLE a (id INT KEY)", "CREATE TABLE b (id INT REFERENCES a (id))"},
		{"DROP DATABASE " + d.tenant.Database},
	} {
		d.run(t, changes...)
		d.clear(t, f, engine.Object{Kind: "view", Name: "absent"})
		assert.Zero(t, engine.Compare(empty, d.fingerprint(t), nil), changes)
	}
}

// Another test's prepared transaction could not be told from this one's, so it runs before the parallel tests.
func TestClearRollsBackAPreparedTransaction(t *testing.T) {
	f := external(t)
	d := f.database(t, "CREATE VIEW spared AS SELECT 1")
	before := d.fingerprint(t)
	d.run(t, "CREATE TABLE t (n INT)", "XA START 'left'", "INSERT INTO t VALUES (1)", "XA END 'left'", "XA PREPARE 'left'")
	d.clear(t, f, engine.Object{Kind: "view", Name: "spared"})
	assert.Zero(t, engine.Compare(before, d.fingerprint(t), nil))
	d.run(t, "XA START 'left'")
}
