package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/packview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listPacks(c *fiber.Ctx) error {
	packs, err := h.Billing.Packs(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	usage, err := h.ownUsage(c)
	if err != nil {
		return err
	}
	ledger, pages, err := h.ledgerPage(c, request.Caller(c).Account.ID)
	if err != nil {
		return err
	}
	return render(c, packview.List(packview.Overview{
		Usage:  viewOfUsage(usage),
		Packs:  viewsOf(packs, viewOfPack),
		Ledger: ledger,
		Pages:  pages,
	}))
}

func (h *handlers) ledgerPage(c *fiber.Ctx, owner id.ID) ([]packview.LedgerEntry, ui.Pages, error) {
	entries, err := h.Billing.Ledger(c.UserContext(), request.Caller(c), owner, askedPage(c))
	if err != nil {
		return nil, ui.Pages{}, err
	}
	entries, pages := trimPage(c, entries)
	return viewsOf(entries, viewOfLedgerEntry), pages, nil
}

// askedPack finds the pack that the route's :pack names.
func askedPack(c *fiber.Ctx, packs []store.Pack) (store.Pack, error) {
	for _, pack := range packs {
		if pack.ID == c.Params("pack") {
			return pack, nil
		}
	}
	return store.Pack{}, fault.Missing("Pack")
}

// tradeDialog quotes the route's pack, in the nearest quantity that can be traded.
func (h *handlers) tradeDialog(c *fiber.Ctx, quantity int) (formView, error) {
	packs, err := h.Billing.Packs(c.UserContext(), request.Caller(c))
	if err != nil {
		return nil, err
	}
	pack, err := askedPack(c, packs)
	if err != nil {
		return nil, err
	}
	usage, err := h.ownUsage(c)
	if err != nil {
		return nil, err
	}
	quantity = min(max(quantity, 1), billing.MaxQuantity)
	return about(viewOfTrade(pack, int64(quantity), usage), packview.Trade), nil
}

func (h *handlers) tradeForm(c *fiber.Ctx) error {
	dialog, err := h.tradeDialog(c, c.QueryInt("quantity"))
	if err != nil {
		return err
	}
	return render(c, dialog(onceOnly()))
}

func (h *handlers) trade(c *fiber.Ctx) error {
	form := readForm(c)
	trade := billing.Trade{
		PackID:         c.Params("pack"),
		Quantity:       int(form.number("count")),
		SeenPrice:      form.number("price"),
		IdempotencyKey: form.Get("once"),
	}
	dialog, err := h.tradeDialog(c, trade.Quantity)
	if err != nil {
		return err
	}
	if form.err != nil {
		return form.err
	}
	if _, err := h.Billing.Trade(c.UserContext(), request.Caller(c), trade); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, ui.PacksURL, "Traded. Your new limits hold at once.")
}
