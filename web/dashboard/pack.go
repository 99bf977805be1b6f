package dashboard

import (
	"cmp"
	"slices"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/people/billing"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/packview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) mountPacks(packs fiber.Router) {
	packs.Get("", h.requireLogin, h.listPacks)
	packs.Get("/:pack", h.requireLogin, h.tradeForm)
	packs.Post("/:pack", h.requireLogin, h.trade)
}

func (h *handlers) listPacks(c *fiber.Ctx) error {
	ctx, by := c.UserContext(), request.Caller(c)
	packs, packsErr := h.Billing.Packs(ctx, by)
	usage, usageErr := h.Databases.Totals(ctx, by, by.Account)
	ledger, ledgerErr := h.Billing.Ledger(ctx, by, by.Account.ID, askedPage(c))
	if err := cmp.Or(packsErr, usageErr, ledgerErr); err != nil {
		return err
	}
	ledger, pages := trimPage(c, ledger)
	return render(c, packview.List(packview.Overview{Usage: usage, Packs: packs, Ledger: ledger, Pages: pages}))
}

func askedPack(c *fiber.Ctx, packs []store.Pack, err error) (store.Pack, error) {
	if i := slices.IndexFunc(packs, func(p store.Pack) bool { return p.ID == c.Params("pack") }); i >= 0 {
		return packs[i], nil
	}
	return store.Pack{}, cmp.Or[error](err, fault.Missing("Pack"))
}

func (h *handlers) tradeView(c *fiber.Ctx, quantity int64) (func(ui.FormState) ui.View, error) {
	packs, err := h.Billing.Packs(c.UserContext(), request.Caller(c))
	pack, err := askedPack(c, packs, err)
	usage, usageErr := h.Databases.Totals(c.UserContext(), request.Caller(c), request.Caller(c).Account)
	return func(form ui.FormState) ui.View {
		return packview.Trade(pack, min(max(quantity, 1), billing.MaxQuantity), usage, form)
	}, cmp.Or(err, usageErr)
}

func (h *handlers) tradeForm(c *fiber.Ctx) error {
	view, err := h.tradeView(c, int64(c.QueryInt("quantity")))
	if err != nil {
		return err
	}
	return render(c, view(onceOnly()))
}

func (h *handlers) trade(c *fiber.Ctx) error {
	form := readForm(c)
	trade := billing.Trade{PackID: c.Params("pack"), Quantity: int(form.number("count")), SeenPrice: form.number("price"), IdempotencyKey: form.Get("once")}
	view, err := h.tradeView(c, int64(trade.Quantity))
	if err := cmp.Or(err, form.err); err != nil {
		return err
	}
	if _, err := h.Billing.Trade(c.UserContext(), request.Caller(c), trade); err != nil {
		return refuse(c, err, view)
	}
	return done(c, ui.PacksURL, "Traded. Your new limits hold at once.")
}
