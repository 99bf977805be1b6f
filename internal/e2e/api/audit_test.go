package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

func TestAuditTrail(t *testing.T) {
	t.Parallel()
	admin, user := cubby.Admin(t), cubby.NewNamedUser(t, "audited-"+secret.Token()[:8])
	key := user.NewKey(t, "")
	db := key.Post(byKey+"/databases", `{"name":"a"}`).Want(t, 201).Database()
	key.Post(byKey+"/databases", `{"name":"a"}`).Want(t, 409)
	key.Get(byKey+"/databases/"+db.ID).Want(t, 200)
	rotated := key.Post(byKey+"/databases/"+db.ID+"/rotate", "").Want(t, 200).Database()
	user.Cookie.Post(trade, `{"packId":"slot-1"}`).Want(t, 200)
	user.Cookie.With("X-Forwarded-For", "192.0.2.1").Delete(byCookie+"/databases/"+db.ID).Want(t, 200)
	user.Token.Get(access+"/audit").Want(t, 403)
	user.Set(t, `{"suspended":true}`)

	viewer := cubby.NewUser(t).Set(t, `{"roles":["viewer"]}`).Token
	list := func(filter string) cubbytest.Response {
		return viewer.Get(access+"/audit?user_id="+user.UID+filter).Want(t, 200)
	}
	all := list("")
	assert.JSONEq(t, `[
		"user.suspended", "database.deleted", "pack.traded", "database.rotated", "database.revealed",
		"database.created", "key.created", "auth.login", "user.password_changed", "user.created"
	]`, all.JSON("audit_events.#.event_type").Raw)
	assert.Equal(t, "127.0.0.1", all.Text("audit_events.1.source_ip"), "an untrusted X-Forwarded-For is ignored")
	for _, hidden := range []string{db.Password, rotated.Password, key.Value, user.Password} {
		assert.NotContains(t, all.Body, hidden)
	}

	revealed := list("&event_type=database.revealed").JSON("audit_events.0")
	keyID, _ := id.Parse(key.ID)
	assert.Equal(t, user.UID, revealed.Get("performed_by").Str)
	assert.Equal(t, keyID.UUID(), revealed.Get("key_id").Str)
	assert.Equal(t, "a", revealed.Get("details.name").Str)

	at := revealed.Get("created_at").Str
	assert.Equal(t, 5, list("&start_time="+at).Int("audit_events.#"))
	assert.Equal(t, 6, list("&end_time="+at).Int("audit_events.#"))
	assert.Equal(t, 2, list("&performed_by="+admin.UID).Int("audit_events.#"))
	assert.Equal(t, `["database.deleted","pack.traded"]`, list("&limit=2&offset=1").JSON("audit_events.#.event_type").Raw)
	for _, filter := range []string{"user_id=me", "start_time=yesterday", "offset=-1", "event_type=%00"} {
		viewer.Get(access+"/audit?"+filter).Want(t, 400)
	}
}
