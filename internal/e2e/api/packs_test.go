package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
)

const trade = byCookie + "/purchases/trade"

func TestPacksAtFirstStart(t *testing.T) {
	t.Parallel()
	packs := cubby.NewUser(t).Cookie.Get(byCookie+"/packs").Want(t, 200)
	assert.Equal(t, 100, packs.Int("data.credits"))
	assert.JSONEq(t, `[["slot-1",1,0,100],["slot-5",5,0,450],["storage-1g",0,1073741824,100],["storage-5g",0,5368709120,450]]`,
		packs.JSON("data.packs.#.[id,slots,storageBytes,priceCredits]").Raw)
}

func TestTrade(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for _, quantity := range []string{"0", "-1", "1.5", "101", "1e30", "9223372036854775807", `"1"`} {
		refused := user.Cookie.Post(trade, `{"packId":"slot-1","quantity":%s}`, quantity).Want(t, 400)
		assert.Contains(t, refused.Text("error"), "quantity")
	}
	user.Cookie.Post(trade, `{}`).Want(t, 400)
	user.Cookie.Post(trade, `{"packId":"gold"}`).WantCode(t, 404, "NOT_FOUND")
	user.Cookie.Post(trade, `{"packId":"slot-1","quantity":2}`).WantCode(t, 402, "INSUFFICIENT_CREDITS")

	assert.Equal(t, map[int]int{200: 1, 402: 19}, cubbytest.Race(20, func(int) cubbytest.Response {
		return user.Cookie.Post(trade, `{"packId":"slot-1"}`)
	}))
	assert.Equal(t, `[0,4]`, user.Usage(t).JSON("data.[credits,slots.limit]").Raw)

	user.Credit(t, 1000)
	retrying := user.Cookie.With("Idempotency-Key", "order-1")
	assert.Equal(t, map[int]int{200: 5}, cubbytest.Race(5, func(int) cubbytest.Response {
		return retrying.Post(trade, `{"packId":"slot-1","quantity":3}`)
	}))
	retrying.Post(trade, `{"packId":"slot-5"}`).WantCode(t, 409, "IDEMPOTENCY_MISMATCH")
	assert.Equal(t, `[700,7]`, user.Usage(t).JSON("data.[credits,slots.limit]").Raw)
}

func TestAdjustingCredits(t *testing.T) {
	t.Parallel()
	user, admin := cubby.NewUser(t), cubby.Admin(t).Token
	path := access + "/users/" + user.UID + "/credits"
	user.Token.Post(path, `{"amount":1}`).Want(t, 403)
	for _, body := range []string{`{}`, `{"amount":0}`, `{"amount":0.5}`, `{"amount":1000000001}`, `{"amount":1,"note":"a\nb"}`} {
		admin.Post(path, body).Want(t, 400)
	}
	admin.Post(path, `{"amount":-101}`).WantCode(t, 402, "INSUFFICIENT_CREDITS")
	for range 2 {
		assert.Equal(t, 60, admin.With("Idempotency-Key", "refund").Post(path, `{"amount":-40,"note":"refund"}`).Want(t, 200).Int("credits"))
	}
}

func TestLeavingPrimeDeletesNothing(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t).Set(t, `{"tier":"premium"}`)
	var db cubbytest.Database
	var key cubbytest.Key
	for range 4 {
		db, key = user.NewDatabase(t, "mariadb"), user.NewKey(t, "")
	}
	user.Set(t, `{"tier":"free"}`)

	assert.Equal(t, 4, key.Get(byKey+"/databases").Want(t, 200).Int("data.databases.#"))
	assert.True(t, cubbytest.Writes(db.URL))
	user.Cookie.Patch(byCookie+"/keys/"+key.ID, `{"label":"still mine"}`).Want(t, 200)
	key.Post(byKey+"/databases", `{"name":"more"}`).WantCode(t, 402, "OUT_OF_SLOTS")
	user.Cookie.Post(byCookie+"/keys", "").WantCode(t, 402, "KEY_LIMIT")
}
