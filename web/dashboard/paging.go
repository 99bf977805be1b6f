package dashboard

import (
	"math"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/ui"
)

const pageSize = 24

func pageNumber(c *fiber.Ctx) int { return min(max(1, c.QueryInt("page")), math.MaxInt32/pageSize) }

// askedPage is the request's page and one row more, which tells trimPage that another follows.
func askedPage(c *fiber.Ctx) store.Page {
	return store.Page{Limit: pageSize + 1, Offset: (pageNumber(c) - 1) * pageSize}
}

// trimPage takes rows that start at the request's page.
func trimPage[T any](c *fiber.Ctx, rows []T) ([]T, ui.Pages) { return cutPage(c, rows, pageNumber(c)) }

// paginate cuts the request's page, or the nearest one that exists, out of a whole list.
func paginate[T any](c *fiber.Ctx, all []T) ([]T, ui.Pages) {
	page := min(pageNumber(c), max(len(all)-1, 0)/pageSize+1)
	return cutPage(c, all[(page-1)*pageSize:], page)
}

func cutPage[T any](c *fiber.Ctx, rows []T, page int) ([]T, ui.Pages) {
	return rows[:min(len(rows), pageSize)], neighbours(c, page, len(rows) > pageSize)
}

func neighbours(c *fiber.Ctx, page int, more bool) (pages ui.Pages) {
	if page > 1 {
		pages.Previous = withQuery(c, "page", strconv.Itoa(page-1))
	}
	if more {
		pages.Next = withQuery(c, "page", strconv.Itoa(page+1))
	}
	return pages
}

// asked is the request's query, as the state of a form of filters.
func asked(c *fiber.Ctx) ui.FormState {
	query := url.Values{}
	for key, value := range c.Queries() {
		query.Set(key, value)
	}
	return ui.FormState{Values: query}
}

// withQuery is the request's URL with one parameter set.
func withQuery(c *fiber.Ctx, name, value string) string {
	query := asked(c).Values
	query.Set(name, value)
	return c.Path() + "?" + query.Encode()
}
