package bench_test

import (
	"bufio"
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const dumpBytes = 500e6

// writeDump writes rows of 1 kB, half of it random, in the form that the engine's own tool would.
func writeDump(b *testing.B, engine string) (path string) {
	path = filepath.Join(b.TempDir(), "dump")
	file, err := os.Create(path)
	require.NoError(b, err)
	defer file.Close()
	out := bufio.NewWriter(file)
	const table = "CREATE TABLE t (id int PRIMARY KEY, body text);\n"
	fmt.Fprint(out, map[string]string{"postgres": table + "COPY t FROM stdin;\n", "mariadb": table}[engine])
	for n := range int(dumpBytes / 1000) {
		body := ""
		for range 19 {
			body += rand.Text() + " and then a few more words"
		}
		switch {
		case engine == "postgres":
			fmt.Fprintf(out, "%d\t%s\n", n, body)
		case engine == "mongo":
			fmt.Fprintf(out, `{"_id":%d,"body":%q}`+"\n", n, body)
		case n%1000 == 0:
			fmt.Fprintf(out, ";\nINSERT INTO t VALUES\n(%d,'%s')", n, body)
		default:
			fmt.Fprintf(out, ",\n(%d,'%s')", n, body)
		}
	}
	fmt.Fprint(out, map[string]string{"postgres": "\\.\n", "mariadb": ";\n"}[engine])
	require.NoError(b, out.Flush())
	return path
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

func BenchmarkBackup(b *testing.B) {
	for _, engine := range cubbytest.Engines {
		b.Run(engine, func(b *testing.B) {
			cubby := start(b, cubbytest.Settings{"BACKUP_INTERVAL": "0"})
			owner, path := cubby.Admin(b), writeDump(b, engine)
			db := owner.NewDatabase(b, engine)
			open := func(path string) *os.File {
				file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
				require.NoError(b, err)
				b.Cleanup(func() { file.Close() })
				return file
			}
			await := func(path, field string, want func(string) bool) {
				for answer := owner.Cookie.Get(path); !want(answer.Text(field)); answer = owner.Cookie.Get(path) {
					require.NotContains(b, answer.Body, `"failed"`)
					time.Sleep(50 * time.Millisecond)
				}
			}
			if engine != "mongo" { // A server's first load also pays for growing its log files.
				load, _ := ownTools(b, engine, owner.NewDatabase(b, engine))
				load.Stdin = open(path)
				require.NoError(b, load.Run())
			}
			var uploaded, imported, backedUp time.Duration
			idle := residentMB(b, cubby)
			peak := peakMB(b, cubby, func() {
				imported = settled(func() {
					upload, err := http.NewRequest(http.MethodPost, cubby.URL+byCookie+"/databases/"+db.ID+"/imports?collection="+map[string]string{"mongo": "t"}[engine], open(path))
					require.NoError(b, err)
					upload.Header = owner.Cookie.Header
					var started cubbytest.Response
					uploaded = timed(func() { started = cubbytest.Send(upload).Want(b, 202) })
					await(byCookie+"/operations/"+started.Text("data.operationId"), "data.status", func(status string) bool { return status == "done" })
				})
				backups := byCookie + "/databases/" + db.ID + "/backups"
				backedUp = settled(func() {
					owner.Cookie.Post(backups, "").Want(b, 202)
					await(backups, "data.backups.0.sha256", func(sum string) bool { return sum != "" })
				})
				await(backups, "data.backups.0.verifiedAt", func(at string) bool { return at != "" })
			})
			b.ReportMetric(peak-idle, "MB-added")
			b.ReportMetric(uploaded.Seconds(), "s-upload")
			b.ReportMetric(imported.Seconds(), "s-import")
			b.ReportMetric(backedUp.Seconds(), "s-backup")
			if engine == "mongo" {
				return // Debian ships none of MongoDB's tools.
			}
			load, dump := ownTools(b, engine, owner.NewDatabase(b, engine))
			load.Stdin, dump.Stdout = open(path), open(path+".out")
			b.ReportMetric(imported.Seconds()/settled(func() { require.NoError(b, load.Run()) }).Seconds(), "import/tool")
			b.ReportMetric(backedUp.Seconds()/settled(func() { require.NoError(b, dump.Run()) }).Seconds(), "backup/tool")
			compressed := exec.CommandContext(b.Context(), "sh", append([]string{"-c", `"$@" | gzip -1`, "sh"}, dump.Args...)...)
			compressed.Stdout = open(path + ".gz")
			b.ReportMetric(backedUp.Seconds()/settled(func() { require.NoError(b, compressed.Run()) }).Seconds(), "backup/tool+gzip")
		})
	}
}
