package api_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestWhoSeesWhatIsShared(t *testing.T) {
	t.Parallel()
	s, stranger, viewer := newSharing(t, "postgres"), cubby.NewUser(t), cubby.NewUser(t).Set(t, `{"roles":["viewer"]}`)
	stranger.NewDatabase(t, "mariadb")
	grant := s.share(t, "read")
	cubbytest.Records(t, grant.URL)
	query := s.owner.Logged(t, s.db.ID, 1)[0]
	for user, want := range map[*cubbytest.User][3]int{s.owner: {200, 403, 200}, s.guest: {200, 200, 403}, viewer: {200, 403, 200}, stranger: {404, 404, 404}} {
		user.Token.Get(access+"/grants/"+grant.UID).Want(t, want[0])
		user.Token.Get(access+"/grants/"+grant.UID+"/credentials").Want(t, want[1])
		user.Token.Get(access+"/queries/"+query.Get("uid").Str+"/rows").Want(t, want[2])
		assert.False(t, user.Token.Get(access+"/databases/"+s.db.ID).Want(t, want[0]).JSON("host").Exists())
		assert.Equal(t, want[0] == 200, user.Token.Get(access+"/connections?database_id="+s.db.ID).Int("connections.#") == 1)
	}
	at := query.Get("executed_at").Str
	for filter, want := range map[string]int{
		"user_id=" + s.guest.UID: 1, "user_id=" + s.owner.UID: 0, "connection_id=" + query.Get("connection_id").Str: 1, "connection_id=" + unknownID: 0,
		"start_time=" + at + "&end_time=" + at: 1, "start_time=" + cubbytest.In(time.Hour): 0, "end_time=2020-01-01": 0, "offset=1": 0,
	} {
		assert.Equal(t, want, s.owner.Token.Get(access+"/queries?"+filter).Want(t, 200).Int("queries.#"), filter)
	}

	const body = `{"database_id":%q,"username":%q,"access_level":"read","expires_at":%q%s}`
	s.guest.Token.Post(access+"/grants", body, s.db.ID, stranger.Name, cubbytest.In(time.Hour), "").Want(t, 403)
	for _, wrong := range []string{`,"access_level":"full"`, `,"expires_at":"2020-01-01"`, `,"starts_at":"2999-01-01"`, `,"max_query_counts":0`, `,"username":""`} {
		s.owner.Token.Post(access+"/grants", body, s.db.ID, stranger.Name, cubbytest.In(time.Hour), wrong).Want(t, 400)
	}
	s.owner.Token.Delete(access+"/grants/"+grant.UID).Want(t, 200)
	assert.Zero(t, s.guest.Token.Get(access+"/grants?active_only=true").Int("grants.#"))
	s.guest.Token.Get(access+"/databases/"+s.db.ID).Want(t, 404)
}

func TestRegisteringADatabase(t *testing.T) {
	t.Parallel()
	s, admin := newSharing(t, "postgres"), cubby.Admin(t)
	// A read grant's own login at the gateway serves as the outside database's read-only one.
	reader, err := dburl.Parse(s.share(t, "read").URL)
	require.NoError(t, err)
	uid := admin.Register(t, "postgres", s.share(t, "write").URL, fmt.Sprintf(`"read_username":%q,"read_password":%q`, reader.User, reader.Password))
	page := access + "/databases/" + uid
	got := admin.Token.Get(page).Want(t, 200)
	assert.Equal(t, "registered", got.Text("kind"))
	assert.NotContains(t, got.Body, "password")

	grant := admin.Share(t, uid, s.guest, "read")
	assert.Equal(t, "engine", admin.Token.Get(access+"/grants/"+grant.UID).Text("enforcement"))
	assert.NotContains(t, admin.Token.Put(page, `{"read_password":"not the password"}`).Want(t, 400).Body, "not the password")
	assert.Equal(t, "Sales", admin.Token.Put(page, `{"description":"Sales"}`).Want(t, 200).Text("description"))
	assert.Equal(t, 1, cubbytest.Records(t, grant.URL))
	admin.Token.Put(access+"/databases/"+s.db.ID, `{}`).Want(t, 409)
	admin.Token.Delete(access+"/databases/"+s.db.ID).Want(t, 409)
	admin.Token.Delete(page).Want(t, 200)
	assert.ErrorContains(t, refusal(grant.URL), "deleted")
}
