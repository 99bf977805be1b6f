package bench_test

import (
	"bufio"
	"crypto/rand"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

var dumpMB = flag.Int("dump-mb", 500, "the size of the dump that the Backup benchmark imports and backs up")

const (
	rowBytes      = 1000
	rowsPerInsert = 1000
	dumpTable     = "CREATE TABLE t (id int PRIMARY KEY, body text);\n"
)

func dumpRows() int { return *dumpMB * 1_000_000 / rowBytes }

// rowBody is about rowBytes long, and half of it is random.
func rowBody() string {
	var body strings.Builder
	for range 19 {
		body.WriteString(rand.Text() + " and then a few more words")
	}
	return body.String()
}

// dumpWriters write rows in the form that each engine's own tool would.
var dumpWriters = map[string]func(io.Writer){
	"postgres": writePostgresDump,
	"mariadb":  writeMariaDBDump,
	"mongo":    writeMongoDump,
}

func writePostgresDump(out io.Writer) {
	fmt.Fprint(out, dumpTable+"COPY t FROM stdin;\n")
	for n := range dumpRows() {
		fmt.Fprintf(out, "%d\t%s\n", n, rowBody())
	}
	fmt.Fprint(out, "\\.\n")
}

func writeMariaDBDump(out io.Writer) {
	fmt.Fprint(out, dumpTable)
	for n := range dumpRows() {
		separator := ","
		if n%rowsPerInsert == 0 {
			separator = ";\nINSERT INTO t VALUES"
		}
		fmt.Fprintf(out, "%s\n(%d,'%s')", separator, n, rowBody())
	}
	fmt.Fprint(out, ";\n")
}

func writeMongoDump(out io.Writer) {
	for n := range dumpRows() {
		fmt.Fprintf(out, `{"_id":%d,"body":%q}`+"\n", n, rowBody())
	}
}

// writeDump gives the path of a new dump.
func writeDump(b *testing.B, engine string) string {
	path := filepath.Join(b.TempDir(), "dump")
	file, err := os.Create(path)
	require.NoError(b, err)
	defer file.Close()
	out := bufio.NewWriter(file)
	dumpWriters[engine](out)
	require.NoError(b, out.Flush())
	return path
}

// openFile opens or creates a file, until the benchmark ends.
func openFile(b *testing.B, path string) *os.File {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	require.NoError(b, err)
	b.Cleanup(func() { file.Close() })
	return file
}

// ownTools are how the engine's programs load and dump a database.
func ownTools(b *testing.B, engine string, db cubbytest.Database) (load, dump *exec.Cmd) {
	if engine == "postgres" {
		return command(b, "psql", "-Xq1", db.URL), command(b, "pg_dump", db.URL)
	}
	address, err := dburl.Parse(db.URL)
	require.NoError(b, err)
	host, port := address.HostPort(0)
	login := []string{"--no-defaults", "-h", host, "-P", strconv.Itoa(port), "-u", db.DBUser, db.DBName}
	b.Setenv("MYSQL_PWD", db.Password)
	return command(b, "mariadb", login...), command(b, "mariadb-dump", append(login, "--single-transaction")...)
}

// settled times work once the disk has caught up with what came before.
func settled(work func()) time.Duration {
	syscall.Sync()
	return timed(work)
}

func timeCommand(b *testing.B, cmd *exec.Cmd) time.Duration {
	return settled(func() { require.NoError(b, cmd.Run()) })
}

func BenchmarkBackup(b *testing.B) {
	for _, engine := range cubbytest.Engines {
		b.Run(engine, func(b *testing.B) { benchmarkBackup(b, engine) })
	}
}

func benchmarkBackup(b *testing.B, engine string) {
	cubby := start(b, cubbytest.Settings{"BACKUP_INTERVAL": "0"})
	// This may be another release, to compare with, whose answers are not held to this one's OpenAPI document.
	cubby.Release = os.Getenv("CUBBY_TEST_BINARY")
	run := backupRun{b: b, cubby: cubby, owner: cubby.Admin(b), engine: engine, dumpPath: writeDump(b, engine)}
	db := run.owner.NewDatabase(b, engine)
	hasTools := engine != "mongo" // Debian ships none of MongoDB's.
	if hasTools {
		run.warmUp()
	}

	var uploaded, imported, backedUp time.Duration
	b.ReportMetric(run.addedMB(func() { uploaded, imported = run.timeImport(db) }), "MB-import")
	// A new process has none of the import's memory, which the backup could otherwise use unseen.
	restart(b, cubby)
	b.ReportMetric(run.addedMB(func() { backedUp = run.timeBackup(db) }), "MB-backup")
	b.ReportMetric(uploaded.Seconds(), "s-upload")
	b.ReportMetric(imported.Seconds(), "s-import")
	b.ReportMetric(backedUp.Seconds(), "s-backup")
	if hasTools {
		run.reportAgainstTools(imported, backedUp)
	}
}

// backupRun loads one dump into databases of one engine, and backs them up.
type backupRun struct {
	b        *testing.B
	cubby    *cubbytest.Cubby
	owner    *cubbytest.User
	engine   string
	dumpPath string
}

// warmUp loads the dump once, because a server's first load also pays for growing its log files.
func (r backupRun) warmUp() {
	load, _ := ownTools(r.b, r.engine, r.owner.NewDatabase(r.b, r.engine))
	load.Stdin = openFile(r.b, r.dumpPath)
	require.NoError(r.b, load.Run())
}

// addedMB is how far work raises the memory of the Cubby process.
func (r backupRun) addedMB(work func()) float64 {
	idle := residentMB(r.b, r.cubby)
	return peakMB(r.b, r.cubby, work) - idle
}

// timeImport gives the time of the upload alone, and that of the whole import.
func (r backupRun) timeImport(db cubbytest.Database) (uploaded, imported time.Duration) {
	url := r.cubby.URL + byCookie + "/databases/" + db.ID + "/imports"
	if r.engine == "mongo" {
		url += "?collection=t"
	}
	upload, err := http.NewRequest(http.MethodPost, url, openFile(r.b, r.dumpPath))
	require.NoError(r.b, err)
	upload.Header = r.owner.Cookie.Header

	imported = settled(func() {
		var started cubbytest.Response
		uploaded = timed(func() { started = cubbytest.Send(upload).Want(r.b, 202) })
		r.awaitDone(started)
	})
	return uploaded, imported
}

// timeBackup times a whole backup with its proof, from the request until its operation is done.
func (r backupRun) timeBackup(db cubbytest.Database) time.Duration {
	backups := byCookie + "/databases/" + db.ID + "/backups"
	took := settled(func() { r.awaitDone(r.owner.Cookie.Post(backups, "").Want(r.b, 202)) })
	listed := r.owner.Cookie.Get(backups).Want(r.b, 200)
	require.NotEmpty(r.b, listed.Text("data.backups.0.verifiedAt"), listed.Body)
	return took
}

// awaitDone polls the operation that an answer names.
func (r backupRun) awaitDone(started cubbytest.Response) {
	for {
		operation := r.owner.Cookie.Get(byCookie+"/operations/"+started.Text("data.operationId")).Want(r.b, 200)
		status := operation.Text("data.status")
		if status == "done" {
			return
		}
		require.NotEqual(r.b, "failed", status, operation.Body)
		time.Sleep(50 * time.Millisecond)
	}
}

// reportAgainstTools compares Cubby's times with those of the engine's own programs.
func (r backupRun) reportAgainstTools(imported, backedUp time.Duration) {
	b := r.b
	load, dump := ownTools(b, r.engine, r.owner.NewDatabase(b, r.engine))
	load.Stdin = openFile(b, r.dumpPath)
	loaded := timeCommand(b, load)
	b.ReportMetric(imported.Seconds()/loaded.Seconds(), "import/tool")

	// To try a backup with these programs takes a dump and a load.
	pipeline := append([]string{"-c", `"$@" | gzip -1`, "sh"}, dump.Args...)
	compressed := exec.CommandContext(b.Context(), "sh", pipeline...)
	compressed.Stdout = openFile(b, r.dumpPath+".gz")
	b.ReportMetric(backedUp.Seconds()/(timeCommand(b, compressed)+loaded).Seconds(), "backup/tools")
}
