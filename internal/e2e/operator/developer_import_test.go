package operator_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// importRecords is more than Cubby inserts into Mongo at once, so that an import there can be cut in half too.
const importRecords = 1200

// halfTime comes between the halves of a script, long enough for kills to land there.
var halfTime = map[string]string{"postgres": "SELECT pg_sleep(0.3);\n", "mariadb": "COMMIT; DO SLEEP(0.3);\n"}

// goodDump adds importRecords records with one text. They have no key that would stop a second load of it.
func goodDump(engine, text string) string {
	if engine == "mongo" {
		return strings.Repeat(fmt.Sprintf(`{"body":%q}`+"\n", text), importRecords)
	}
	row := "('" + text + "')"
	half := "INSERT INTO notes VALUES " + strings.Repeat(row+",", importRecords/2-1) + row + ";\n"
	return "CREATE TABLE IF NOT EXISTS notes (body text);\n" + half + halfTime[engine] + half
}

// badDump fails at its end. By then it has added records, and in SQL it has deleted all the others.
func badDump(engine, text string) string {
	if engine == "mongo" {
		return goodDump(engine, text) + "{not JSON}\n"
	}
	return "DELETE FROM notes;\n" + goodDump(engine, text) + "NOT SQL;\n"
}

// beginImport also gives what the import adds if it succeeds.
func (d *developer) beginImport(t *testing.T, dump func(engine, text string) string) (operation, contents) {
	text := d.newName("import")
	path := d.path() + "/imports"
	if d.engine == "mongo" {
		path += "?collection=notes"
	}
	op := d.begin(t, "import", func() cubbytest.Response { return d.Cookie.Post(path, dump(d.engine, text)) })
	return op, contents{text: {records: importRecords}}
}

// runImport gives what the import has added, going by its status.
func (d *developer) runImport(t *testing.T, dump func(engine, text string) string) (added contents, failure string) {
	op, added := d.beginImport(t, dump)
	if failure := d.awaitOrCancel(t, op); failure != "" {
		return contents{}, failure
	}
	return added, ""
}

func (d *developer) importWell(t *testing.T) {
	var imported contents
	var failure string
	written := d.whileAppWrites(func() { imported, failure = d.runImport(t, goodDump) })
	d.expectAdded(t, written.plus(imported), "a good import", failure)
}

func (d *developer) importBadly(t *testing.T) {
	var failure string
	written := d.whileAppWrites(func() { _, failure = d.runImport(t, badDump) })
	require.NotEmpty(t, failure, "a bad import is done")
	d.expectAdded(t, written, "a bad import", failure)
}

// importDuringBackup checks that a backup has all of an import that overtakes it, or none.
func (d *developer) importDuringBackup(t *testing.T) {
	var imported contents
	var importFailure, backupFailure string
	written := d.whileAppWrites(func() {
		backup := d.beginBackup(t)
		imported, importFailure = d.runImport(t, goodDump)
		backupFailure = d.await(t, backup)
	})
	added := written.plus(imported)
	d.expectBackup(t, d.holds.plus(added.inDoubt()), backupFailure)
	d.expectAdded(t, added, "an import during a backup", importFailure)
}
