package databaseapi

import (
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
	return packJSON{
		ID:           p.ID,
		Name:         p.Name,
		Slots:        p.Slots,
		StorageBytes: p.StorageBytes,
		PriceCredits: p.PriceCredits,
	}
}

type packListJSON struct {
	Credits int64      `json:"credits"`
	Packs   []packJSON `json:"packs"`
}

func (a api) listPacks(c *fiber.Ctx) error {
	by := request.Caller(c)
	packs, err := a.Billing.Packs(c.UserContext(), by)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, packListJSON{Credits: by.Account.Credits, Packs: reply.Each(packs, toPackJSON)})
}

type tradeBody struct {
	PackID   string `json:"packId"`
	Quantity *int   `json:"quantity"`
}

func (a api) trade(c *fiber.Ctx) error {
	body, err := request.JSON[tradeBody](c)
	if err != nil {
		return err
	}
	trade := billing.Trade{PackID: body.PackID, Quantity: 1, IdempotencyKey: request.IdempotencyKey(c)}
	if body.Quantity != nil {
		trade.Quantity = *body.Quantity
	}
	usage, err := a.Billing.Trade(c.UserContext(), request.Caller(c), trade)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toUsageJSON(usage))
}
