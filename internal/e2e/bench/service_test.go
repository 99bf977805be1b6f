package bench_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
	"github.com/valyala/fasthttp"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func BenchmarkStart(b *testing.B) {
	cubbytest.Binary() // Building is not part of starting.
	var cubby *cubbytest.Cubby
	first := timed(func() { cubby = start(b, nil) })
	b.ReportMetric(first.Seconds(), "first-s")
	require.NoError(b, cubby.Stop())
	later := timed(func() { require.NoError(b, cubby.Start()) })
	b.ReportMetric(later.Seconds(), "later-s")

	db := cubby.Admin(b).NewDatabase(b, "mongo")
	require.True(b, cubbytest.Writes(db.URL))
	restart(b, cubby)
	time.Sleep(3 * time.Second)
	b.ReportMetric(residentMB(b, cubby), "idle-MB")
	wake := timed(func() { cubbytest.Records(b, db.URL) })
	b.ReportMetric(milliseconds(wake), "mongo-wake-ms")
}

// getWithKey sends one request, with less work on the client's side than cubbytest.Client does.
func getWithKey(client *fasthttp.HostClient, url, key string) error {
	req := fasthttp.AcquireRequest()
	defer fasthttp.ReleaseRequest(req)
	resp := fasthttp.AcquireResponse()
	defer fasthttp.ReleaseResponse(resp)
	req.SetRequestURI(url)
	req.Header.Set("Authorization", "Bearer "+key)
	if err := client.Do(req, resp); err != nil {
		return err
	}
	if resp.StatusCode() != fasthttp.StatusOK {
		return fmt.Errorf("status %d", resp.StatusCode())
	}
	return nil
}

// fillStore brings the number of databases up to rows. The new ones belong to copies of the
// template account, ten each, and have nothing behind them on a server.
func fillStore(b *testing.B, store *pgx.Conn, template *cubbytest.User, rows int) {
	_, err := store.Exec(b.Context(), `
		WITH owners AS (
			INSERT INTO accounts (id, slug, username, password_hash, must_change_password, roles, tier)
			SELECT u, u, u, password_hash, false, roles, tier
			FROM accounts,
				LATERAL (SELECT gen_random_uuid() u FROM generate_series(1, ($2 - (SELECT count(*) FROM databases)) / 10)) made
			WHERE id = $1 RETURNING id)
		INSERT INTO databases (id, account_id, server_id, name, engine, db_name, db_user, sealed_password, stage, converged_revision)
		SELECT gen_random_uuid(), o.id, s.id, n, s.engine, o.id || '_' || n, o.id || '_' || n, '', 'ready', 1
		FROM owners o, generate_series(1, 10) n, (SELECT * FROM servers LIMIT 1) s`, template.UID, rows)
	require.NoError(b, err)
	_, err = store.Exec(b.Context(), `VACUUM ANALYZE`)
	require.NoError(b, err)
}

func BenchmarkList(b *testing.B) {
	const connections = 16
	cubby := start(b, nil)
	user := cubby.NewUser(b)
	template := cubby.NewUser(b)
	for _, engine := range cubbytest.Engines {
		user.NewDatabase(b, engine)
	}
	own := len(cubbytest.Engines)
	key := user.NewKey(b, "")
	client := &fasthttp.HostClient{Addr: cubby.Settings["LISTEN"], MaxConns: connections}
	rateOf := func(path string) float64 {
		get := func(int) error { return getWithKey(client, cubby.URL+path, key.Value) }
		return median(5, func() float64 { return rate(b, connections, time.Second, get) })
	}

	store := cubby.Store(b)
	fillStore(b, store, template, own+100)
	version := rateOf(access + "/version")
	small := rateOf(byKey + "/databases")
	fillStore(b, store, template, own+100_000)
	large := rateOf(byKey + "/databases")

	b.ReportMetric(small/large, "time-100k/100")
	b.ReportMetric(small, "list/s")
	b.ReportMetric(version, "version/s")
	b.ReportMetric(small/version, "list/version")
}

func BenchmarkCreate(b *testing.B) {
	const samples = 15
	cubby := start(b, nil)
	key := cubby.Admin(b).NewKey(b, "")
	store := cubby.Store(b)
	n := 0 // It numbers the databases.
	sample := func(pause time.Duration, create func()) time.Duration {
		return median(samples, func() time.Duration {
			n++
			time.Sleep(pause)
			return timed(create)
		})
	}
	// The pause is what lets a spare be replaced.
	const pause = 300 * time.Millisecond
	raw := sample(pause, func() {
		_, err := store.Exec(b.Context(), fmt.Sprint("CREATE DATABASE raw", n))
		require.NoError(b, err)
	})
	b.ReportMetric(milliseconds(raw), "raw-ms")
	creating := func(engine string) func() {
		return func() { key.Post(byKey+"/databases", `{"name":"db%d","engine":%q}`, n, engine).Want(b, 201) }
	}
	for _, engine := range cubbytest.Engines {
		b.ReportMetric(sample(pause, creating(engine)).Seconds()/raw.Seconds(), engine+"/raw")
	}
	b.ReportMetric(sample(0, creating("postgres")).Seconds()/raw.Seconds(), "postgres-burst/raw")
}

// BenchmarkSweep spreads its databases evenly over the engines, with a record in each on SQL.
func BenchmarkSweep(b *testing.B) {
	cubby := start(b, cubbytest.Settings{"DRIFT_INTERVAL": "0"})
	user := cubby.Admin(b)
	made := 0
	sweep := func(databases int) (took time.Duration, memory float64) {
		for ; made < databases; made++ {
			engine := cubbytest.Engines[made%len(cubbytest.Engines)]
			db := user.NewDatabase(b, engine)
			if engine != "mongo" {
				require.True(b, cubbytest.Writes(db.URL))
			}
		}
		cubby.Settings["QUOTA_INTERVAL"] = "3s"
		restart(b, cubby)
		memory = peakMB(b, cubby, func() { time.Sleep(20 * time.Second) })
		return sweepTime(b, cubby), memory
	}
	small, _ := sweep(100)
	large, memory := sweep(1000)
	b.ReportMetric(milliseconds(large), "1000-ms")
	b.ReportMetric(large.Seconds()/small.Seconds(), "time-1000/100")
	b.ReportMetric(memory, "peak-MB")
}

// sweepTime adds up each server's median sweep of the last 20 seconds.
func sweepTime(b *testing.B, cubby *cubbytest.Cubby) time.Duration {
	var took time.Duration
	err := cubby.Store(b).QueryRow(b.Context(), `
		SELECT sum(took) FROM (
			SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY finalized_at - attempted_at) AS took FROM river_job
			WHERE kind = 'quota.sweep' AND created_at > now() - interval '20 seconds' GROUP BY args) each_server`).Scan(&took)
	require.NoError(b, err)
	return took
}
