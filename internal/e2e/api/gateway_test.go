package api_test

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

// This file is the conformance suite of the gateway's protocols: every test runs on every engine,
// with a real driver. The rules that all protocols share are tested in package gateway.

// sharing is an owner, a database with one record, and someone to share it with.
type sharing struct {
	owner, guest *cubbytest.User
	engine       string
	db           cubbytest.Database
}

func newSharing(t *testing.T, engine string) sharing {
	s := sharing{owner: cubby.NewUser(t), guest: cubby.NewUser(t), engine: engine}
	s.db = s.owner.NewDatabase(t, engine)
	require.True(t, cubbytest.Writes(s.db.URL))
	return s
}

func (s sharing) share(t *testing.T, level string, terms ...string) cubbytest.Grant {
	t.Helper()
	return s.owner.Share(t, s.db.ID, s.guest, level, terms...)
}

// shareRegistered has an admin register the database again as an outside one, and share that.
func (s sharing) shareRegistered(t *testing.T, level string) cubbytest.Grant {
	t.Helper()
	admin := cubby.Admin(t)
	return admin.Share(t, admin.Register(t, s.engine, s.db.URL), s.guest, level)
}

// rowsOf gives the first page of a logged query's rows.
func (s sharing) rowsOf(t *testing.T, query gjson.Result) cubbytest.Response {
	t.Helper()
	return s.owner.Token.Get(rowsPath(query)).Want(t, 200)
}

func rowsPath(query gjson.Result) string {
	return access + "/queries/" + query.Get("uid").Str + "/rows"
}
func grantPath(g cubbytest.Grant) string { return access + "/grants/" + g.UID }

// awaitEnd waits until a live connection is ended, and the log says why.
func (s sharing) awaitEnd(t *testing.T, conn cubbytest.Conn, grant cubbytest.Grant, reason string) {
	t.Helper()
	admin := cubby.Admin(t)
	errorsOfGrant := fmt.Sprintf("connections.#(grant_id==%q)#.error", grant.UID)
	cubbytest.Eventually(t, "the connection ends as "+reason, func() bool {
		connections := admin.Token.Get(access + "/connections?database_id=" + s.db.ID)
		return strings.Contains(connections.Text(errorsOfGrant), reason)
	})
	_, err := conn.Count()
	assert.Error(t, err)
}

func TestGateway(t *testing.T) {
	tests := map[string]func(*testing.T, sharing){
		"levels":       testLevels,
		"wrong logins": testWrongLogins,
		"over quota":   testOverQuota,
		"endings":      testEndings,
		"limits":       testLimits,
		"log":          testLog,
		"bad packets":  testBadPackets,
	}
	onEachEngine(t, func(t *testing.T, engine string) {
		for name, test := range tests {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				test(t, newSharing(t, engine))
			})
		}
	})
}

func testLevels(t *testing.T, s sharing) {
	guarded := s.shareRegistered(t, "read")
	assert.Equal(t, "guard", s.guest.Token.Get(grantPath(guarded)).Text("enforcement"))

	records := 1
	for _, grants := range []struct{ read, write cubbytest.Grant }{
		{s.share(t, "read"), s.share(t, "write")},
		{guarded, s.shareRegistered(t, "write")},
	} {
		assert.False(t, cubbytest.Writes(grants.read.URL))
		assert.Error(t, cubbytest.Connect(t, grants.read.URL).Empty())
		assert.True(t, cubbytest.Writes(grants.write.URL))
		records++
		assert.Equal(t, records, cubbytest.Records(t, grants.read.URL))
	}
}

func testWrongLogins(t *testing.T, s sharing) {
	right := s.share(t, "write").URL
	address := addressOf(t, right)
	wrongPassword := strings.Replace(right, address.Password, secret.Token(), 1)
	unknownUser := strings.Repeat("g", len(address.User))

	forKnown := refusal(wrongPassword)
	require.Error(t, forKnown)
	forUnknown := refusal(strings.Replace(wrongPassword, address.User, unknownUser, 1))
	want := strings.ReplaceAll(forKnown.Error(), address.User, unknownUser)
	assert.EqualError(t, forUnknown, want, "an unknown login fails exactly like a wrong password")
}

func testOverQuota(t *testing.T, s sharing) {
	write := s.share(t, "write")
	open := cubbytest.Connect(t, write.URL)
	overfill(t, s.owner, s.db)
	s.awaitEnd(t, open, write, "quota")
	assert.False(t, cubbytest.Writes(write.URL))
	assert.Positive(t, cubbytest.Records(t, write.URL))

	s.owner.Set(t, `{"tier":"premium"}`)
	assert.True(t, cubbytest.Writes(write.URL))
}

// testEndings has the endings in which the database's server hangs up too, which must not hide the reason.
func testEndings(t *testing.T, s sharing) {
	revoked := s.share(t, "read")
	conn := cubbytest.Connect(t, revoked.URL)
	s.owner.Token.Delete(grantPath(revoked)).Want(t, 200)
	s.awaitEnd(t, conn, revoked, "revoked")
	assert.ErrorContains(t, refusal(revoked.URL), "revoked")
	awaitLoginRemoved(t, revoked)

	held := s.share(t, "write")
	conn = cubbytest.Connect(t, held.URL)
	s.owner.Set(t, `{"suspended":true}`)
	s.awaitEnd(t, conn, held, "suspended")
	assert.ErrorContains(t, refusal(held.URL), "suspended")
	s.owner.Set(t, `{"suspended":false}`)
	assert.True(t, cubbytest.Writes(held.URL))
	s.owner = cubby.LogIn(t, s.owner.Name, s.owner.Password)

	last := s.share(t, "read")
	conn = cubbytest.Connect(t, last.URL)
	s.owner.Cookie.Delete(byCookie+"/databases/"+s.db.ID).Want(t, 200)
	s.awaitEnd(t, conn, last, "deleted")
}

// awaitLoginRemoved waits until a grant has no login on its database's server.
func awaitLoginRemoved(t *testing.T, grant cubbytest.Grant) {
	t.Helper()
	store := cubby.Store(t)
	cubbytest.Eventually(t, "an ended grant loses its login", func() bool {
		var level string
		err := store.QueryRow(t.Context(), `SELECT upstream_level FROM grants WHERE id = $1`, grant.UID).Scan(&level)
		require.NoError(t, err)
		return level == ""
	})
}

// testLimits proves that a protocol counts each statement once, and the bytes of its rows.
func testLimits(t *testing.T, s sharing) {
	counted := s.share(t, "read", `"max_query_counts":10`)
	conn := cubbytest.Connect(t, counted.URL)
	for range 10 {
		_, err := conn.Count()
		require.NoError(t, err)
	}
	_, err := conn.Count()
	require.Error(t, err)
	s.awaitEnd(t, conn, counted, "limit of queries")
	assert.Equal(t, 10, s.guest.Token.Get(grantPath(counted)).Int("query_count"))
	assert.ErrorContains(t, refusal(counted.URL), "limit")

	require.NoError(t, cubbytest.Connect(t, s.db.URL).Write(300_000))
	metered := s.share(t, "read", `"max_bytes_transferred":400000`)
	conn = cubbytest.Connect(t, metered.URL)
	require.NoError(t, conn.ReadAll())
	require.Error(t, conn.ReadAll())
	s.awaitEnd(t, conn, metered, "limit of bytes")
	assert.Equal(t, 400_000, s.guest.Token.Get(grantPath(metered)).Int("bytes_transferred"))
}

func testLog(t *testing.T, s sharing) {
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
	assert.Equal(t, "[]", s.rowsOf(t, uncaptured).JSON("rows").Raw)

	first := s.owner.Token.Get(rowsPath(read)+"?limit=1").Want(t, 200)
	assert.Len(t, first.Text("rows.0.row_data.body"), 32)
	assert.Equal(t, 2, first.Int("total_rows"))
	second := s.owner.Token.Get(rowsPath(read)+"?cursor="+first.Text("next_cursor")).Want(t, 200)
	assert.Equal(t, "[1]", second.JSON("rows.#.row_number").Raw)
	assert.False(t, second.JSON("has_more").Bool())
}

func testBadPackets(t *testing.T, s sharing) {
	grant := s.share(t, "read")
	bystander := cubbytest.Connect(t, grant.URL)
	for name, packet := range map[string][]byte{
		"a huge length":     bytes.Repeat([]byte{0x7f}, 32),
		"a negative length": bytes.Repeat([]byte{0xff}, 32),
		"no length":         make([]byte, 32),
		"half a header":     {40, 0, 0},
	} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", addressOf(t, grant.URL).Hosts)
		require.NoError(t, err)
		require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		_, err = conn.Write(packet)
		require.NoError(t, err)
		_ = conn.(*net.TCPConn).CloseWrite() // The gateway may have hung up already.
		_, err = io.ReadAll(conn)
		assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, name)
		conn.Close()
	}
	assert.NoError(t, bystander.ReadAll())
}
