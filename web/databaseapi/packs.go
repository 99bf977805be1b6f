package databaseapi

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type packJSON struct {
	ID           string `json:"id"`
	Name         string `json:"name"`
	Slots        int    `json:"slots"`
	StorageBytes int64  `json:"storageBytes"`
	PriceCredits int64  `json:"priceCredits"`
}

func toPackJSON(p store.Pack) packJSON {
	return packJSON{p.ID, p.Name, p.Slots, p.StorageBytes, p.PriceCredits}
}

func (a api) listPacks(c *fiber.Ctx) error {
	by := request.Caller(c)
	packs, err := a.Billing.Packs(c.UserContext(), by)
	return answer(c, fiber.StatusOK, struct {
		Credits int64      `json:"credits"`
		Packs   []packJSON `json:"packs"`
	}{by.Account.Credits, reply.Each(packs, toPackJSON)}, err)
}

func (a api) trade(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		PackID   string `json:"packId"`
		Quantity *int   `json:"quantity"`
	}](c)
	if err != nil {
		return err
	}
	usage, err := a.Billing.Trade(c.UserContext(), request.Caller(c),
		billing.Trade{PackID: body.PackID, Quantity: *cmp.Or(body.Quantity, new(1)), IdempotencyKey: request.IdempotencyKey(c)})
	return answerUsage(c, usage, err)
}
