package dashboard

import (
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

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
	packs, pages := paginate(c, packs)
	return render(c, adminview.Packs(viewsOf(packs, viewOfPack), pages))
}

func newPackForm(c *fiber.Ctx) error { return render(c, adminview.NewPack(ui.FormState{})) }

func (h *handlers) createPack(c *fiber.Ctx) error {
	pack, err := postedPack(c)
	if err != nil {
		return refuse(c, err, adminview.NewPack)
	}
	if err := h.Billing.CreatePack(c.UserContext(), request.Caller(c), pack); err != nil {
		return refuse(c, err, adminview.NewPack)
	}
	return done(c, ui.AdminPacksURL, "Saved the pack.")
}

func (h *handlers) editPackForm(c *fiber.Ctx) error {
	packs, err := h.Billing.AllPacks(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	pack, err := askedPack(c, packs)
	if err != nil {
		return err
	}
	form := ui.FormState{Values: url.Values{
		"name":      {pack.Name},
		"slots":     {strconv.Itoa(pack.Slots)},
		"storage":   {exactSize(pack.StorageBytes)},
		"price":     {strconv.FormatInt(pack.PriceCredits, 10)},
		"withdrawn": {strconv.FormatBool(!pack.OnSale)},
	}}
	return render(c, adminview.EditPack(c.Path(), form))
}

func (h *handlers) editPack(c *fiber.Ctx) error {
	dialog := about(c.Path(), adminview.EditPack)
	pack, err := postedPack(c)
	if err != nil {
		return refuse(c, err, dialog)
	}
	if err := h.Billing.UpdatePack(c.UserContext(), request.Caller(c), pack); err != nil {
		return refuse(c, err, dialog)
	}
	return done(c, ui.AdminPacksURL, "Saved the pack.")
}

// postedPack takes the pack's id from the route, or for a new one from the form.
func postedPack(c *fiber.Ctx) (store.Pack, error) {
	form := readForm(c)
	pack := store.Pack{
		ID:           c.Params("pack", form.Get("id")),
		Name:         form.Get("name"),
		Slots:        int(form.number("slots")),
		StorageBytes: form.size("storage"),
		PriceCredits: form.number("price"),
		OnSale:       !form.ticked("withdrawn"),
	}
	return pack, form.err
}

// exactSize uses the largest unit that loses nothing, since saving the form reads it back.
func exactSize(bytes int64) string {
	units := []string{"", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && bytes > 0 && bytes%1024 == 0 {
		bytes /= 1024
		units = units[1:]
	}
	return strconv.FormatInt(bytes, 10) + units[0]
}
