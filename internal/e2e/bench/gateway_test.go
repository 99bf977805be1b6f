package bench_test

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func output(b *testing.B, name string, args ...string) string {
	out, err := command(b, name, args...).CombinedOutput()
	require.NoError(b, err, string(out))
	return string(out)
}

// shared is a database, and a read grant on it that captures rows.
func shared(b *testing.B, engine string) (*cubbytest.Cubby, cubbytest.Database, cubbytest.Grant) {
	cubby := start(b, cubbytest.Settings{"LOG_BUDGET": "100GiB"})
	db := cubby.Admin(b).NewDatabase(b, engine)
	return cubby, db, cubby.Admin(b).Share(b, db.ID, cubby.Admin(b), "read")
}

const pgBouncerConfig = `[databases]
* = host=%s port=%d
[pgbouncer]
listen_addr=127.0.0.1
listen_port=%d
unix_socket_dir=
auth_type=scram-sha-256
auth_file=%s
`

// startPgBouncer puts PgBouncer in front of a database, and gives the URL that leads through it.
func startPgBouncer(b *testing.B, url string) string {
	address, err := dburl.Parse(url)
	require.NoError(b, err)
	host, port := address.HostPort(0)
	listen := testserver.FreePort(b)
	dir := testserver.TempDir(b)
	users := filepath.Join(dir, "users")
	require.NoError(b, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", address.User, address.Password), 0o644))
	config := filepath.Join(dir, "pgbouncer.ini")
	require.NoError(b, os.WriteFile(config, fmt.Appendf(nil, pgBouncerConfig, host, port, listen, users), 0o644))

	bouncer := command(b, "pgbouncer", config)
	if os.Geteuid() == 0 {
		bouncer.Args = append(bouncer.Args, "-u", "nobody")
	}
	require.NoError(b, bouncer.Start())
	b.Cleanup(func() { _ = bouncer.Wait() })
	address.Hosts = fmt.Sprint("127.0.0.1:", listen)
	cubbytest.Eventually(b, "PgBouncer is up", func() bool { return cubbytest.LogsIn(address.Encode()) })
	return address.Encode()
}

// reportStream gives what a gigabyte through the gateway adds to Cubby's memory.
func reportStream(b *testing.B, cubby *cubbytest.Cubby, stream func()) {
	restart(b, cubby)
	time.Sleep(2 * time.Second)
	before := residentMB(b, cubby)
	b.ReportMetric(peakMB(b, cubby, stream)-before, "1GB-adds-MB")
}

// selectRate is pgbench's count of select-only transactions a second.
func selectRate(b *testing.B, url string) float64 {
	return median(3, func() float64 {
		_, rest, _ := strings.Cut(output(b, "pgbench", "-nS", "-c4", "-T4", url), "tps = ")
		tps, err := strconv.ParseFloat(strings.Fields(rest)[0], 64)
		require.NoError(b, err)
		return tps
	})
}

// awaitLog returns once the log shows that every connection has ended.
func awaitLog(b *testing.B, cubby *cubbytest.Cubby) {
	for strings.Contains(cubby.Admin(b).Token.Get(access+"/connections").Body, `"disconnected_at":null`) {
		time.Sleep(10 * time.Millisecond)
	}
}

func BenchmarkPostgresGateway(b *testing.B) {
	cubby, db, grant := shared(b, "postgres")
	output(b, "pgbench", "-iq", db.URL)
	bouncer := selectRate(b, startPgBouncer(b, db.URL))
	gateway := selectRate(b, grant.URL)
	lag := timed(func() { awaitLog(b, cubby) })

	b.ReportMetric(lag.Seconds(), "log-lag-s")
	b.ReportMetric(gateway, "gateway-tps")
	b.ReportMetric(bouncer, "pgbouncer-tps")
	b.ReportMetric(gateway/bouncer, "gateway/pgbouncer")
	reportStream(b, cubby, func() {
		const gigabyte = "COPY (SELECT repeat('x', 1000) FROM generate_series(1, 1000000)) TO STDOUT"
		require.NoError(b, command(b, "psql", "-c", gigabyte, grant.URL).Run())
	})
}

func BenchmarkQueryPage(b *testing.B) {
	cubby, db, grant := shared(b, "postgres")
	admin := cubby.Admin(b)
	quiet := cubby.NewUser(b)
	require.True(b, cubbytest.Writes(db.URL))
	for _, url := range []string{admin.Share(b, db.ID, quiet, "read").URL, grant.URL} {
		cubbytest.Records(b, url)
	}
	first := admin.Logged(b, db.ID, 2)[0]
	store := cubby.Store(b)
	// Five million more on the second grant, a millisecond apart, bury the one query of the first.
	_, err := store.Exec(b.Context(), `
		INSERT INTO queries
		SELECT (lpad(to_hex((extract(epoch FROM now()) * 1000)::bigint + n), 12, '0') || '00000000000000000000')::uuid,
			connection_id, grant_id, now() + n * interval '1 ms',
			duration_ms, rows_affected, rows_captured, sql_text, error, parameters, result
		FROM queries, generate_series(1, 5000000) n WHERE id = $1`, first.Get("uid").Str)
	require.NoError(b, err)
	_, err = store.Exec(b.Context(), `ANALYZE`)
	require.NoError(b, err)
	var slowest time.Duration
	for _, filter := range []string{
		"",
		"offset=10000",
		"user_id=" + quiet.UID,
		"user_id=" + admin.UID,
		"database_id=" + db.ID,
		"connection_id=" + first.Get("connection_id").Str,
		"database_id=" + db.ID + "&end_time=" + cubbytest.In(10*time.Minute),
		"user_id=" + quiet.UID + "&start_time=" + cubbytest.In(time.Minute),
	} {
		list := func() { admin.Token.Get(access+"/queries?"+filter).Want(b, 200) }
		slowest = max(slowest, median(11, func() time.Duration { return timed(list) }))
	}
	b.ReportMetric(milliseconds(slowest), "slowest-filter-ms")
}

// gatewayWorkers is how many calls are under way at once.
const gatewayWorkers = 4

// reportAgainstDirect compares a call's rate through the gateway and without it.
func reportAgainstDirect(b *testing.B, direct, gateway func(worker int) error) {
	sample := func(call func(int) error) float64 {
		return median(3, func() float64 { return rate(b, gatewayWorkers, 3*time.Second, call) })
	}
	without := sample(direct)
	through := sample(gateway)
	b.ReportMetric(through, "gateway/s")
	b.ReportMetric(without, "direct/s")
	b.ReportMetric(through/without, "gateway/direct")
}

func BenchmarkMariaDBGateway(b *testing.B) {
	cubby, db, grant := shared(b, "mariadb")
	open := func(url string) *sql.DB {
		pool, err := testserver.OpenMariaDB(url)
		require.NoError(b, err)
		pool.SetMaxIdleConns(gatewayWorkers)
		b.Cleanup(func() { pool.Close() })
		return pool
	}
	_, err := open(db.URL).Exec(`
		CREATE TABLE items (id int PRIMARY KEY, body text)
		SELECT seq AS id, MD5(seq) AS body FROM seq_1_to_10000`)
	require.NoError(b, err)
	selecting := func(pool *sql.DB) func(int) error {
		return func(worker int) error {
			return pool.QueryRow(fmt.Sprint("SELECT body FROM items WHERE id = ", worker+1)).Scan(new(string))
		}
	}
	reportAgainstDirect(b, selecting(open(db.URL)), selecting(open(grant.URL)))
	reportStream(b, cubby, func() {
		_, err := open(grant.URL).Exec("SELECT REPEAT('x', 100000) FROM items")
		require.NoError(b, err)
	})
}

func BenchmarkMongoGateway(b *testing.B) {
	cubby, db, grant := shared(b, "mongo")
	open := func(url string) *mongo.Collection {
		client, err := mongo.Connect(options.Client().ApplyURI(url))
		require.NoError(b, err)
		b.Cleanup(func() { _ = client.Disconnect(context.Background()) })
		return client.Database(db.DBName).Collection("items")
	}
	direct := open(db.URL)
	// Each worker looks up a small document. The others are large, to be streamed.
	for i := range 1000 {
		size := 10
		if i >= gatewayWorkers {
			size += 10_000
		}
		_, err := direct.InsertOne(b.Context(), bson.M{"_id": strconv.Itoa(i), "body": strings.Repeat("x", size)})
		require.NoError(b, err)
	}
	finding := func(items *mongo.Collection) func(int) error {
		return func(worker int) error {
			return items.FindOne(b.Context(), bson.M{"_id": strconv.Itoa(worker)}).Err()
		}
	}
	reportAgainstDirect(b, finding(direct), finding(open(grant.URL)))
	// The bundled engine's front runs in Cubby too, and its memory counts.
	reportStream(b, cubby, func() {
		items := open(grant.URL)
		for range 100 {
			cursor, err := items.Find(b.Context(), bson.D{})
			require.NoError(b, err)
			require.NoError(b, cursor.All(b.Context(), new([]bson.Raw)))
		}
	})
}
