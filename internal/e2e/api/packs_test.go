package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

const trade = byCookie + "/purchases/trade"

func TestPacksAtFirstStart(t *testing.T) {
	t.Parallel()
	packs := cubby.NewUser(t).Cookie.Get(byCookie+"/packs").Want(t, 200)
	assert.Equal(t, 100, packs.Int("data.credits"))
	assert.JSONEq(t, `[
		["slot-1", 1, 0, 100],
		["slot-5", 5, 0, 450],
		["storage-1g", 0, 1073741824, 100],
		["storage-5g", 0, 5368709120, 450]
	]`, packs.JSON("data.packs.#.[id,slots,storageBytes,priceCredits]").Raw)
}

func TestTrade(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	for _, quantity := range []string{"0", "1.5", "1e30", "9223372036854775807", `"1"`} {
		refused := user.Cookie.Post(trade, `{"packId":"slot-1","quantity":%s}`, quantity).Want(t, 400)
		assert.Contains(t, refused.Text("error"), "quantity")
	}
	user.Cookie.Post(trade, `{}`).Want(t, 400)
	user.Cookie.Post(trade, `{"packId":"gold"}`).WantCode(t, 404, "NOT_FOUND")
	user.Cookie.Post(trade, `{"packId":"slot-1","quantity":2}`).WantCode(t, 402, "INSUFFICIENT_CREDITS")

	user.Credit(t, 900)
	retrying := user.Cookie.With("Idempotency-Key", "order-1")
	for range 2 {
		retrying.Post(trade, `{"packId":"slot-1","quantity":3}`).Want(t, 200)
	}
	retrying.Post(trade, `{"packId":"slot-5"}`).WantCode(t, 409, "IDEMPOTENCY_MISMATCH")
	assert.Equal(t, `[700,6]`, user.Usage(t).JSON("data.[credits,slots.limit]").Raw)
}

func TestAdjustingCredits(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	admin := cubby.Admin(t).Token
	path := access + "/users/" + user.UID + "/credits"
	user.Token.Post(path, `{"amount":1}`).Want(t, 403)
	for _, body := range []string{`{}`, `{"amount":0.5}`, `{"amount":1,"note":"a\nb"}`} {
		admin.Post(path, body).Want(t, 400)
	}
	admin.Post(path, `{"amount":-101}`).WantCode(t, 402, "INSUFFICIENT_CREDITS")

	retrying := admin.With("Idempotency-Key", "refund")
	for range 2 {
		assert.Equal(t, 60, retrying.Post(path, `{"amount":-40,"note":"refund"}`).Want(t, 200).Int("credits"))
	}
}
