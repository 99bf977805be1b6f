package dashboard

import (
	"context"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) listAllPacks(c *fiber.Ctx) error {
	packs, err := h.Billing.AllPacks(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return render(c, adminview.Packs(paginate(c, packs)))
}

func newPackForm(c *fiber.Ctx) error {
	return render(c, adminview.Pack(c.Path(), true, ui.FormState{}))
}

func (h *handlers) editPackForm(c *fiber.Ctx) error {
	packs, err := h.Billing.AllPacks(c.UserContext(), request.Caller(c))
	pack, err := askedPack(c, packs, err)
	if err != nil {
		return err
	}
	return render(c, adminview.Pack(c.Path(), false, ui.FormState{Values: url.Values{
		"name": {pack.Name}, "slots": {strconv.Itoa(pack.Slots)}, "storage": {exactSize(pack.StorageBytes)},
		"price": {strconv.FormatInt(pack.PriceCredits, 10)}, "withdrawn": {strconv.FormatBool(!pack.OnSale)},
	}}))
}

// exactSize uses the largest unit that loses nothing, since saving the form reads it back.
func exactSize(bytes int64) string {
	units := []string{"", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && bytes > 0 && bytes%1024 == 0 {
		bytes, units = bytes/1024, units[1:]
	}
	return strconv.FormatInt(bytes, 10) + units[0]
}

func savePack(save func(context.Context, caller.Caller, store.Pack) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		form := readForm(c)
		pack := store.Pack{
			ID: c.Params("pack", form.Get("id")), Name: form.Get("name"), Slots: int(form.number("slots")),
			StorageBytes: form.size("storage"), PriceCredits: form.number("price"), OnSale: !form.ticked("withdrawn"),
		}
		err := form.err
		if err == nil {
			err = save(c.UserContext(), request.Caller(c), pack)
		}
		if err != nil {
			return refuse(c, err, func(form ui.FormState) ui.View { return adminview.Pack(c.Path(), c.Params("pack") == "", form) })
		}
		return done(c, ui.AdminPacksURL, "Saved the pack.")
	}
}
