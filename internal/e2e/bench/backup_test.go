package bench_test

import (
	"bufio"
	"crypto/rand"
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

const (
	dumpBytes     = 500_000_000
	rowBytes      = 1000
	dumpRows      = dumpBytes / rowBytes
	rowsPerInsert = 1000
	dumpTable     = "CREATE TABLE t (id int PRIMARY KEY, body text);\n"
)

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
	for n := range dumpRows {
		fmt.Fprintf(out, "%d\t%s\n", n, rowBody())
	}
	fmt.Fprint(out, "\\.\n")
}

func writeMariaDBDump(out io.Writer) {
	fmt.Fprint(out, dumpTable)
	for n := range dumpRows {
		separator := ","
		if n%rowsPerInsert == 0 {
			separator = ";\nINSERT INTO t VALUES"
		}
		fmt.Fprintf(out, "%s\n(%d,'%s')", separator, n, rowBody())
	}
	fmt.Fprint(out, ";\n")
}

func writeMongoDump(out io.Writer) {
	for n := range dumpRows {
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
	run := backupRun{b: b, cubby: cubby, owner: cubby.Admin(b), engine: engine, dumpPath: writeDump(b, engine)}
	db := run.owner.NewDatabase(b, engine)
	hasTools := engine != "mongo" // Debian ships none of MongoDB's.
	if hasTools {
		run.warmUp()
	}

	var uploaded, imported, backedUp time.Duration
	idle := residentMB(b, cubby)
	peak := peakMB(b, cubby, func() {
		uploaded, imported = run.timeImport(db)
		backedUp = run.timeBackup(db)
	})
	b.ReportMetric(peak-idle, "MB-added")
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
		operation := byCookie + "/operations/" + started.Text("data.operationId")
		r.await(operation, "data.status", func(status string) bool { return status == "done" })
	})
	return uploaded, imported
}

// timeBackup times a backup until its file is written, and returns once it is verified too.
func (r backupRun) timeBackup(db cubbytest.Database) time.Duration {
	backups := byCookie + "/databases/" + db.ID + "/backups"
	isSet := func(text string) bool { return text != "" }
	written := settled(func() {
		r.owner.Cookie.Post(backups, "").Want(r.b, 202)
		r.await(backups, "data.backups.0.sha256", isSet)
	})
	r.await(backups, "data.backups.0.verifiedAt", isSet)
	return written
}

// await polls path until a field of its answer is as wanted.
func (r backupRun) await(path, field string, wanted func(string) bool) {
	for {
		answer := r.owner.Cookie.Get(path)
		if wanted(answer.Text(field)) {
			return
		}
		require.NotContains(r.b, answer.Body, `"failed"`)
		time.Sleep(50 * time.Millisecond)
	}
}

// reportAgainstTools compares Cubby's times with those of the engine's own programs.
func (r backupRun) reportAgainstTools(imported, backedUp time.Duration) {
	b := r.b
	load, dump := ownTools(b, r.engine, r.owner.NewDatabase(b, r.engine))
	load.Stdin = openFile(b, r.dumpPath)
	b.ReportMetric(imported.Seconds()/timeCommand(b, load).Seconds(), "import/tool")

	dump.Stdout = openFile(b, r.dumpPath+".out")
	b.ReportMetric(backedUp.Seconds()/timeCommand(b, dump).Seconds(), "backup/tool")

	pipeline := append([]string{"-c", `"$@" | gzip -1`, "sh"}, dump.Args...)
	compressed := exec.CommandContext(b.Context(), "sh", pipeline...)
	compressed.Stdout = openFile(b, r.dumpPath+".gz")
	b.ReportMetric(backedUp.Seconds()/timeCommand(b, compressed).Seconds(), "backup/tool+gzip")
}
