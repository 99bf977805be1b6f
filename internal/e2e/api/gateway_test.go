package api_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// This file is the gateway's conformance suite: every test runs on every engine.

// sharing is an owner, a database with one record, and someone to share it with.
type sharing struct {
	owner, guest *cubbytest.User
	db           cubbytest.Database
}

func newSharing(t *testing.T, engine string) sharing {
	s := sharing{owner: cubby.NewUser(t), guest: cubby.NewUser(t)}
	s.db = s.owner.NewDatabase(t, engine)
	require.True(t, cubbytest.Writes(s.db.URL))
	return s
}

func (s sharing) share(t *testing.T, level string, terms ...string) cubbytest.Grant {
	return s.owner.Share(t, s.db.ID, s.guest, level, terms...)
}

func refusal(url string) error {
	conn, err := cubbytest.Dial(url)
	if err == nil {
		conn.Close()
	}
	return err
}

// awaitEnd waits until a live connection is ended, and the log says why.
func (s sharing) awaitEnd(t *testing.T, conn cubbytest.Conn, grant cubbytest.Grant, reason string) {
	t.Helper()
	cubbytest.Eventually(t, "the connection ends as "+reason, func() bool {
		return strings.Contains(cubby.Admin(t).Token.Get(access+"/connections?database_id="+s.db.ID).Text(`connections.#(grant_id=="`+grant.UID+`")#.error`), reason)
	})
	_, err := conn.Count()
	assert.Error(t, err)
}

func TestGateway(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine string) {
		for name, test := range map[string]func(*testing.T, sharing, string){
			"levels": testLevels, "endings": testEndings, "limits": testLimits, "log": testLog, "bad packets": testBadPackets,
		} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				test(t, newSharing(t, engine), engine)
			})
		}
	})
}

func testLevels(t *testing.T, s sharing, engine string) {
	admin := cubby.Admin(t)
	registered := admin.Register(t, engine, s.db.URL)
	guarded := admin.Share(t, registered, s.guest, "read")
	records := 1
	for _, pair := range [][2]cubbytest.Grant{{s.share(t, "read"), s.share(t, "write")}, {guarded, admin.Share(t, registered, s.guest, "write")}} {
		assert.False(t, cubbytest.Writes(pair[0].URL))
		assert.Error(t, cubbytest.Connect(t, pair[0].URL).Empty())
		assert.True(t, cubbytest.Writes(pair[1].URL))
		records++
		assert.Equal(t, records, cubbytest.Records(t, pair[0].URL))
	}
	assert.Equal(t, "guard", s.guest.Token.Get(access+"/grants/"+guarded.UID).Text("enforcement"))

	write := s.share(t, "write")
	address, err := dburl.Parse(write.URL)
	require.NoError(t, err)
	wrong := strings.Replace(write.URL, address.Password, secret.Token(), 1)
	unknown := strings.Repeat("g", len(address.User))
	assert.Equal(t, refusal(wrong).Error(), strings.ReplaceAll(refusal(strings.Replace(wrong, address.User, unknown, 1)).Error(), unknown, address.User),
		"an unknown login fails exactly like a wrong password")

	open := cubbytest.Connect(t, write.URL)
	overfill(t, s.owner, s.db)
	s.awaitEnd(t, open, write, "quota")
	assert.False(t, cubbytest.Writes(write.URL))
	assert.Positive(t, cubbytest.Records(t, write.URL))
	s.owner.Set(t, `{"tier":"premium"}`)
	assert.True(t, cubbytest.Writes(write.URL))
}

func testEndings(t *testing.T, s sharing, _ string) {
	assert.ErrorContains(t, refusal(s.share(t, "read", `"starts_at":"`+cubbytest.In(time.Minute)+`"`).URL), "not started")

	revoked := s.share(t, "read")
	conn := cubbytest.Connect(t, revoked.URL)
	s.guest.Token.Delete(access+"/grants/"+revoked.UID).Want(t, 403)
	s.owner.Token.Delete(access+"/grants/"+revoked.UID).Want(t, 200)
	s.awaitEnd(t, conn, revoked, "revoked")
	assert.ErrorContains(t, refusal(revoked.URL), "revoked")

	expiring := s.share(t, "read")
	conn = cubbytest.Connect(t, expiring.URL)
	store := cubby.Store(t)
	_, err := store.Exec(t.Context(), `UPDATE grants SET expires_at = now() + interval '0.3 seconds' WHERE id = $1`, expiring.UID)
	require.NoError(t, err)
	s.awaitEnd(t, conn, expiring, "expired")

	for _, user := range []*cubbytest.User{s.guest, s.owner} {
		held := s.share(t, "write")
		conn = cubbytest.Connect(t, held.URL)
		user.Set(t, `{"suspended":true}`)
		s.awaitEnd(t, conn, held, "suspended")
		assert.ErrorContains(t, refusal(held.URL), "suspended")
		user.Set(t, `{"suspended":false}`)
		assert.True(t, cubbytest.Writes(held.URL))
		*user = *cubby.LogIn(t, user.Name, user.Password)
	}
	cubbytest.Eventually(t, "ended grants lose their logins", func() bool {
		var left int
		require.NoError(t, store.QueryRow(t.Context(), `SELECT count(*) FROM grants WHERE id IN ($1, $2) AND upstream_level <> ''`, revoked.UID, expiring.UID).Scan(&left))
		return left == 0
	})

	last := s.share(t, "read")
	conn = cubbytest.Connect(t, last.URL)
	s.owner.Cookie.Delete(byCookie+"/databases/"+s.db.ID).Want(t, 200)
	s.awaitEnd(t, conn, last, "deleted")
}

func testLimits(t *testing.T, s sharing, _ string) {
	counted := s.share(t, "read", `"max_query_counts":10`)
	conns := make([]cubbytest.Conn, 4)
	for i := range conns {
		conns[i] = cubbytest.Connect(t, counted.URL)
	}
	var allowed atomic.Int32
	var clients sync.WaitGroup
	for _, conn := range conns {
		clients.Go(func() {
			for range 10 {
				if _, err := conn.Count(); err == nil {
					allowed.Add(1)
				}
			}
		})
	}
	clients.Wait()
	assert.EqualValues(t, 10, allowed.Load())
	s.awaitEnd(t, conns[0], counted, "limit of queries")
	assert.Equal(t, 10, s.guest.Token.Get(access+"/grants/"+counted.UID).Int("query_count"))
	assert.ErrorContains(t, refusal(counted.URL), "limit")

	require.NoError(t, cubbytest.Connect(t, s.db.URL).Write(300_000))
	metered := s.share(t, "read", `"max_bytes_transferred":400000`)
	conn := cubbytest.Connect(t, metered.URL)
	require.NoError(t, conn.ReadAll())
	require.Error(t, conn.ReadAll())
	s.awaitEnd(t, conn, metered, "limit of bytes")
	assert.Equal(t, 400_000, s.guest.Token.Get(access+"/grants/"+metered.UID).Int("bytes_transferred"))
}

func testLog(t *testing.T, s sharing, _ string) {
	require.True(t, cubbytest.Writes(s.db.URL))
	conn := cubbytest.Connect(t, s.share(t, "read").URL)
	require.NoError(t, conn.ReadAll())
	require.Error(t, conn.Empty())
	require.NoError(t, cubbytest.Connect(t, s.share(t, "read", `"capture_rows":false`).URL).ReadAll())

	logged := s.owner.Logged(t, s.db.ID, 3)
	require.Len(t, logged, 3)
	uncaptured, refused, read := logged[0], logged[1], logged[2]
	assert.Contains(t, read.Get("sql_text").Str, "notes")
	assert.Positive(t, read.Get("duration_ms").Float())
	assert.EqualValues(t, 2, read.Get("rows_affected").Int())
	assert.Contains(t, refused.Get("error").Str, "read-only")

	rows := access + "/queries/" + read.Get("uid").Str + "/rows"
	first := s.owner.Token.Get(rows+"?limit=1").Want(t, 200)
	assert.Len(t, first.Text("rows.0.row_data.body"), 32)
	assert.Equal(t, 2, first.Int("total_rows"))
	second := s.owner.Token.Get(rows+"?cursor="+first.Text("next_cursor")).Want(t, 200)
	assert.Equal(t, "[1]", second.JSON("rows.#.row_number").Raw)
	assert.False(t, second.JSON("has_more").Bool())
	assert.Equal(t, "[]", s.owner.Token.Get(access+"/queries/"+uncaptured.Get("uid").Str+"/rows").JSON("rows").Raw)
}

func testBadPackets(t *testing.T, s sharing, _ string) {
	grant := s.share(t, "read")
	bystander := cubbytest.Connect(t, grant.URL)
	address, err := dburl.Parse(grant.URL)
	require.NoError(t, err)
	for _, message := range [][]byte{bytes.Repeat([]byte{0x7f}, 32), bytes.Repeat([]byte{0xff}, 32), make([]byte, 32), {40, 0, 0}} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address.Hosts)
		require.NoError(t, err)
		_, err = conn.Write(message)
		require.NoError(t, err)
		_ = errors.Join(conn.(*net.TCPConn).CloseWrite(), conn.SetDeadline(time.Now().Add(time.Minute)))
		_, err = io.ReadAll(conn)
		assert.NotErrorIs(t, err, os.ErrDeadlineExceeded)
		conn.Close()
	}
	assert.NoError(t, bystander.ReadAll())
}
