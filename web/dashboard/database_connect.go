package dashboard

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/web/request"
)

// showCredentials shows the Connect tab. For a button on a database's card, it redraws only that card's credentials.
func showCredentials(c *fiber.Ctx, d databaseview.Database) error {
	if isFragment(c) && c.FormValue("on") == databaseview.OnCard {
		return render(c, databaseview.CardCredentials(d))
	}
	return render(c, databaseview.Connect(d, c.FormValue("client")))
}

func (h *handlers) revealPassword(c *fiber.Ctx) error {
	revealed, err := h.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	d := h.viewOfOwn(c, revealed.Database)
	d.Login = revealed.Login
	return showCredentials(c, d)
}

// copySecret gives a Copy button the real text behind a mask.
func (h *handlers) copySecret(c *fiber.Ctx) error {
	revealed, err := h.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	parts := map[string]string{"password": revealed.Login.Password, "url": revealed.Login.URL()}
	for _, s := range revealed.Login.Snippets() {
		parts[s.ID] = s.Code
	}
	for _, f := range revealed.Login.Frameworks(revealed.Collation) {
		for _, s := range f.Setup {
			parts[s.ID] = s.Code
		}
	}
	text, ok := parts[c.Params("part")]
	if !ok {
		return fault.Missing("Snippet")
	}
	return c.Type("txt", "utf-8").SendString(text)
}

func (h *handlers) checkDatabase(c *fiber.Ctx) error {
	repaired, err := h.Databases.Check(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	message := "All is well: the login and its rights on the database are exactly as intended."
	if len(repaired) > 0 {
		message = "Repaired: " + strings.Join(repaired, "; ") + "."
	}
	return done(c, databaseview.URL(request.ID(c)), message)
}
