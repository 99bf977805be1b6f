package api_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestTheRoutesOfAGrant(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	stranger := cubby.NewUser(t)
	grant := s.share(t, "read")

	s.guest.Token.Get(grantPath(grant)).Want(t, 200)
	stranger.Token.Get(grantPath(grant)).Want(t, 404)
	s.owner.Token.Get(grantPath(grant)+"/credentials").Want(t, 403)
	stranger.Token.Get(grantPath(grant)+"/credentials").Want(t, 404)
	database := access + "/databases/" + s.db.ID
	assert.False(t, s.guest.Token.Get(database).Want(t, 200).JSON("host").Exists())
	stranger.Token.Get(database).Want(t, 404)

	const body = `{"database_id":%q,"username":%q,"access_level":"read","starts_at":%q,"expires_at":%q}`
	s.guest.Token.Post(access+"/grants", body, s.db.ID, stranger.Name, "2020-01-01", "2999-01-01").Want(t, 403)
	s.owner.Token.Post(access+"/grants", body, s.db.ID, stranger.Name, "2999-01-02", "2999-01-01").Want(t, 400)
	pending := s.owner.Token.Post(access+"/grants", body, s.db.ID, stranger.Name, "2998-01-01", "2999-01-01")
	assert.Equal(t, "pending", pending.Want(t, 201).Text("status"))

	s.guest.Token.Delete(grantPath(grant)).Want(t, 403)
	s.owner.Token.Delete(grantPath(grant)).Want(t, 200)
	assert.Zero(t, s.guest.Token.Get(access+"/grants?active_only=true").Int("grants.#"))
}

func TestAJobRemovesTheLoginOfAnExpiredGrant(t *testing.T) {
	t.Parallel()
	grant := newSharing(t, "postgres").share(t, "read")
	_, err := cubby.Store(t).Exec(t.Context(), `UPDATE grants SET expires_at = now() WHERE id = $1`, grant.UID)
	require.NoError(t, err)
	awaitLoginRemoved(t, grant)
}

func TestWhoReadsTheLogOfAGrant(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	viewer := cubby.NewUser(t).Set(t, `{"roles":["viewer"]}`)
	otherOwner := cubby.NewUser(t)
	otherOwner.NewDatabase(t, "mariadb")
	cubbytest.Records(t, s.share(t, "read").URL)
	query := s.owner.Logged(t, s.db.ID, 1)[0]

	for _, c := range []struct {
		user        *cubbytest.User
		rowsStatus  int
		connections int
	}{
		{s.owner, 200, 1},
		{viewer, 200, 1},
		{s.guest, 403, 1},
		{otherOwner, 404, 0},
	} {
		c.user.Token.Get(rowsPath(query)).Want(t, c.rowsStatus)
		connections := c.user.Token.Get(access + "/connections?database_id=" + s.db.ID)
		assert.Equal(t, c.connections, connections.Int("connections.#"))
	}
}

func TestFilteringTheQueryLog(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	cubbytest.Records(t, s.share(t, "read").URL)
	query := s.owner.Logged(t, s.db.ID, 1)[0]
	at := query.Get("executed_at").Str

	for _, c := range []struct {
		filter string
		found  int
	}{
		{"user_id=" + s.guest.UID, 1},
		{"user_id=" + s.owner.UID, 0},
		{"connection_id=" + query.Get("connection_id").Str, 1},
		{"connection_id=" + unknownID, 0},
		{"start_time=" + at + "&end_time=" + at, 1},
		{"start_time=" + cubbytest.In(time.Hour), 0},
		{"end_time=2020-01-01", 0},
		{"offset=1", 0},
	} {
		queries := s.owner.Token.Get(access+"/queries?"+c.filter).Want(t, 200)
		assert.Equal(t, c.found, queries.Int("queries.#"), c.filter)
	}
}

func TestRegisteringADatabase(t *testing.T) {
	t.Parallel()
	s := newSharing(t, "postgres")
	admin := cubby.Admin(t)
	// Two grants' logins at the gateway serve as the outside database's full and read-only ones.
	reader := addressOf(t, s.share(t, "read").URL)
	readLogin := fmt.Sprintf(`"read_username":%q,"read_password":%q`, reader.User, reader.Password)
	uid := admin.Register(t, "postgres", s.share(t, "write").URL, readLogin)
	registered := access + "/databases/" + uid
	got := admin.Token.Get(registered).Want(t, 200)
	assert.Equal(t, "registered", got.Text("kind"))
	assert.NotContains(t, got.Body, "password")

	grant := admin.Share(t, uid, s.guest, "read")
	assert.Equal(t, "engine", admin.Token.Get(grantPath(grant)).Text("enforcement"))
	refused := admin.Token.Put(registered, `{"read_password":"not the password"}`).Want(t, 400)
	assert.NotContains(t, refused.Body, "not the password")
	changed := admin.Token.Put(registered, `{"description":"Sales"}`).Want(t, 200)
	assert.Equal(t, "Sales", changed.Text("description"))
	assert.Equal(t, 1, cubbytest.Records(t, grant.URL))

	provisioned := access + "/databases/" + s.db.ID
	admin.Token.Put(provisioned, `{}`).Want(t, 409)
	admin.Token.Delete(provisioned).Want(t, 409)
	admin.Token.Delete(registered).Want(t, 200)
	assert.ErrorContains(t, refusal(grant.URL), "deleted")
}
