package bench_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/valyala/fasthttp"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func BenchmarkStart(b *testing.B) {
	cubbytest.Binary()
	var cubby *cubbytest.Cubby
	b.ReportMetric(timed(func() { cubby = start(b, nil) }).Seconds(), "first-s")
	require.NoError(b, cubby.Stop())
	b.ReportMetric(timed(func() { require.NoError(b, cubby.Start()) }).Seconds(), "later-s")
	db := cubby.Admin(b).NewDatabase(b, "mongo")
	require.True(b, cubbytest.Writes(db.URL))
	require.NoError(b, errors.Join(cubby.Stop(), cubby.Start()))
	time.Sleep(3 * time.Second)
	b.ReportMetric(residentMB(b, cubby), "idle-MB")
	b.ReportMetric(milliseconds(timed(func() { cubbytest.Records(b, db.URL) })), "mongo-wake-ms")
}

func BenchmarkList(b *testing.B) {
	cubby := start(b, nil)
	user, others := cubby.NewUser(b), cubby.NewUser(b)
	for _, engine := range cubbytest.Engines {
		user.NewDatabase(b, engine)
	}
	key, client := user.NewKey(b, ""), &fasthttp.HostClient{Addr: cubby.Settings["LISTEN"], MaxConns: 16}
	get := func(path string) float64 {
		return median(5, func() float64 {
			return rate(b, 16, time.Second, func(int) error {
				req, resp := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
				defer fasthttp.ReleaseRequest(req)
				defer fasthttp.ReleaseResponse(resp)
				req.SetRequestURI(cubby.URL + path)
				req.Header.Set("Authorization", "Bearer "+key.Value)
				if err := client.Do(req, resp); err != nil || resp.StatusCode() != 200 {
					return fmt.Errorf("status %d: %w", resp.StatusCode(), err)
				}
				return nil
			})
		})
	}
	store := cubby.Store(b)
	// The rows belong to accounts of ten each, and have nothing behind them on the server.
	fillTo := func(rows int) {
		_, err := store.Exec(b.Context(), `
			WITH owners AS (
				INSERT INTO accounts (id, slug, username, password_hash, must_change_password, roles, tier)
				SELECT u, u, u, password_hash, false, roles, tier
				FROM accounts, LATERAL (SELECT gen_random_uuid() u FROM generate_series(1, ($2 - (SELECT count(*) FROM databases)) / 10)) made
				WHERE id = $1 RETURNING id)
			INSERT INTO databases (id, account_id, server_id, name, engine, db_name, db_user, sealed_password, stage, converged_revision)
			SELECT gen_random_uuid(), o.id, s.id, n, s.engine, o.id || '_' || n, o.id || '_' || n, '', 'ready', 1
			FROM owners o, generate_series(1, 10) n, (SELECT * FROM servers LIMIT 1) s`, others.UID, rows)
		require.NoError(b, err)
		_, err = store.Exec(b.Context(), `VACUUM ANALYZE`)
		require.NoError(b, err)
	}
	fillTo(103)
	version, small := get(access+"/version"), get(byKey+"/databases")
	fillTo(100_003)
	b.ReportMetric(small/get(byKey+"/databases"), "time-100k/100")
	b.ReportMetric(small, "list/s")
	b.ReportMetric(version, "version/s")
	b.ReportMetric(small/version, "list/version")
}

func BenchmarkCreate(b *testing.B) {
	const samples = 15
	cubby := start(b, nil)
	key, store, n := cubby.Admin(b).NewKey(b, ""), cubby.Store(b), 0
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
	user, made := cubby.Admin(b), 0
	sweep := func(databases int) (took time.Duration, memory float64) {
		for ; made < databases; made++ {
			engine := cubbytest.Engines[made%len(cubbytest.Engines)]
			if db := user.NewDatabase(b, engine); engine != "mongo" {
				require.True(b, cubbytest.Writes(db.URL))
			}
		}
		cubby.Settings["QUOTA_INTERVAL"] = "3s"
		require.NoError(b, errors.Join(cubby.Stop(), cubby.Start()))
		memory = peakMB(b, cubby, func() { time.Sleep(20 * time.Second) })
		require.NoError(b, cubby.Store(b).QueryRow(b.Context(), `
			SELECT sum(took) FROM (
				SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY finalized_at - attempted_at) AS took FROM river_job
				WHERE kind = 'quota.sweep' AND created_at > now() - interval '20 seconds' GROUP BY args) each_server`).Scan(&took))
		return took, memory
	}
	small, _ := sweep(100)
	large, memory := sweep(1000)
	b.ReportMetric(milliseconds(large), "1000-ms")
	b.ReportMetric(large.Seconds()/small.Seconds(), "time-1000/100")
	b.ReportMetric(memory, "peak-MB")
}
