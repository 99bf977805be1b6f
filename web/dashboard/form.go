package dashboard

import (
	"net/url"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/views/ui"
)

const flashCookie = "cubby_flash"

type refusedKey struct{}

// posted is what the form sent. Unlike FormValue, it takes nothing from the URL.
func posted(c *fiber.Ctx) ui.FormState {
	values := url.Values{}
	c.Request().PostArgs().VisitAll(func(name, value []byte) { values.Add(string(name), string(value)) })
	return ui.FormState{Values: values}
}

// blank shows a form with nothing in it.
func blank(view func(ui.FormState) ui.View) fiber.Handler {
	return func(c *fiber.Ctx) error { return render(c, view(ui.FormState{})) }
}

// refuse shows the posted form again with err in it. The error still travels to the app's error
// handler, which logs it like any other and then calls RenderError.
func refuse(c *fiber.Ctx, err error, view func(ui.FormState) ui.View) error {
	return showAgain(c, posted(c), err, view)
}

// refuseUnread is refuse for an upload, whose body must not be read into memory.
func refuseUnread(c *fiber.Ctx, err error, view func(ui.FormState) ui.View) error {
	return showAgain(c, ui.FormState{}, err, view)
}

func showAgain(c *fiber.Ctx, form ui.FormState, err error, view func(ui.FormState) ui.View) error {
	failure := fault.From(err)
	form.Error = failure.Message
	if form.Values.Has(failure.Field) {
		form.ErrorField = failure.Field
	}
	if failure.Code == fault.CodeOutOfSlots || failure.Code == fault.CodeOutOfStorage {
		form.Remedy = ui.Link{Label: "Get a pack", URL: ui.PacksURL}
	}
	c.Locals(refusedKey{}, view(form))
	return err
}

// confirmed checks what was typed into a ui.Confirm.
func confirmed(c *fiber.Ctx, name string) error {
	if strings.TrimSpace(posted(c).Get("confirm")) != name {
		return fault.Field("confirm", "That is not the name. Type it exactly as shown.")
	}
	return nil
}

// done ends a change by going to a page, which shows the message once.
func done(c *fiber.Ctx, to, message string) error {
	c.Cookie(&fiber.Cookie{Name: flashCookie, Value: url.QueryEscape(message), MaxAge: 60, HTTPOnly: true})
	return redirect(c, to)
}

func takeFlash(c *fiber.Ctx) string {
	message, _ := url.QueryUnescape(c.Cookies(flashCookie)) // A mangled one is no message.
	if message != "" {
		c.Cookie(&fiber.Cookie{Name: flashCookie, Expires: time.Unix(1, 0), HTTPOnly: true})
	}
	return message
}
