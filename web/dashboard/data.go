package dashboard

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/data/console"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) mountData(databases fiber.Router) {
	databases.Get("/:id/data", h.requireLogin, h.withDatabase(h.browse))
	databases.Post("/:id/data", h.requireLogin, h.withDatabase(h.runQuery))
	databases.Post("/:id/data/export", h.requireLogin, h.withDatabase(h.export))
}

// browse opens the table that was asked for, or else the first.
func (h *handlers) browse(c *fiber.Ctx, d databaseview.Database) (err error) {
	b := databaseview.Browser{Request: console.Request{Table: askedTable(c)}}
	b.Request.Window = engine.Window{SortBy: c.Query("sort"), Descending: c.QueryBool("desc"), Offset: askedPage(c).Offset, Limit: pageSize}
	if b.Tables, err = h.Console.Tables(c.UserContext(), request.Caller(c), request.ID(c)); len(b.Tables) > 0 {
		b.Request.Table = cmp.Or(b.Request.Table, b.Tables[0])
		var result engine.Result
		if result, err = h.Console.Run(c.UserContext(), request.Caller(c), request.ID(c), b.Request); err == nil {
			b.Result = &result
			b.Pages = neighbours(c, pageNumber(c), result.More)
		}
	}
	b.SortURL = func(column string) string {
		table, again := b.Request.Table, column == b.Request.Window.SortBy && !b.Request.Window.Descending
		return c.Path() + "?" + url.Values{"schema": {table.Schema}, "table": {table.Name}, "sort": {column}, "desc": {strconv.FormatBool(again)}}.Encode()
	}
	return showData(c, d, b, err)
}

func (h *handlers) runQuery(c *fiber.Ctx, d databaseview.Database) error {
	form := readForm(c)
	b := databaseview.Browser{Form: form.FormState, Request: console.Request{Text: typedQuery(c), Writes: form.ticked("writes")}}
	var err error = fault.New(fault.Invalid, "Type a query first.")
	if b.Request.Text != "" {
		var result engine.Result
		if result, err = h.Console.Run(c.UserContext(), request.Caller(c), request.ID(c), b.Request); err == nil {
			b.Result = &result
		}
	}
	b.Tables, _ = h.Console.Tables(c.UserContext(), request.Caller(c), request.ID(c)) // The query's own outcome matters more.
	return showData(c, d, b, err)
}

// typedQuery undoes the CRLF that a browser makes of every line break.
func typedQuery(c *fiber.Ctx) string {
	return strings.TrimSpace(strings.ReplaceAll(posted(c).Get("query"), "\r\n", "\n"))
}

func showData(c *fiber.Ctx, d databaseview.Database, b databaseview.Browser, err error) error {
	if err == nil {
		return render(c, databaseview.Data(d, b))
	}
	return refuse(c, err, func(form ui.FormState) ui.View {
		b.Form = form
		return databaseview.Data(d, b)
	})
}

func (h *handlers) export(c *fiber.Ctx, d databaseview.Database) error {
	form := posted(c)
	req := console.Request{Text: typedQuery(c), Table: engine.Table{Schema: form.Get("schema"), Name: form.Get("table")}}
	result, err := h.Console.Export(c.UserContext(), request.Caller(c), request.ID(c), req)
	if err != nil {
		return err
	}
	name := cmp.Or(req.Table.Name, d.Name)
	if form.Get("format") == "json" {
		request.Attach(c, name+".json", fiber.MIMEApplicationJSONCharsetUTF8)
		return console.WriteJSON(c, result)
	}
	request.Attach(c, name+".csv", "text/csv; charset=utf-8")
	return console.WriteCSV(c, result)
}
