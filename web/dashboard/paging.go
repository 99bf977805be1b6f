package dashboard

import (
	"math"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/ui"
)

const (
	pageSize = 24
	// lastPage keeps an offset within 32 bits.
	lastPage = math.MaxInt32 / pageSize
)

func pageNumber(c *fiber.Ctx) int { return min(max(1, c.QueryInt("page")), lastPage) }

// askedPage is the request's page and one row more, which tells trimPage that another follows.
func askedPage(c *fiber.Ctx) store.Page {
	return store.Page{Limit: pageSize + 1, Offset: (pageNumber(c) - 1) * pageSize}
}

// trimPage drops the extra row that askedPage asks for, and links the neighbouring pages.
func trimPage[T any](c *fiber.Ctx, rows []T) ([]T, ui.Pages) { return cutPage(c, rows, pageNumber(c)) }

// paginate cuts the request's page, or the nearest one that exists, out of a whole list.
func paginate[T any](c *fiber.Ctx, all []T) ([]T, ui.Pages) {
	pageCount := max(len(all)-1, 0)/pageSize + 1
	page := min(pageNumber(c), pageCount)
	return cutPage(c, all[(page-1)*pageSize:], page)
}

// cutPage takes rows that start at the given page.
func cutPage[T any](c *fiber.Ctx, rows []T, page int) ([]T, ui.Pages) {
	return rows[:min(len(rows), pageSize)], neighbours(c, page, len(rows) > pageSize)
}

func neighbours(c *fiber.Ctx, page int, more bool) ui.Pages {
	var pages ui.Pages
	if page > 1 {
		pages.Previous = pageURL(c, page-1)
	}
	if more {
		pages.Next = pageURL(c, page+1)
	}
	return pages
}

// pageURL is the request's URL at another page.
func pageURL(c *fiber.Ctx, page int) string {
	query := askedFilters(c).Values
	query.Set("page", strconv.Itoa(page))
	return c.Path() + "?" + query.Encode()
}

// askedFilters is the request's query, as the state of a form of filters.
func askedFilters(c *fiber.Ctx) ui.FormState {
	query := url.Values{}
	for key, value := range c.Queries() {
		query.Set(key, value)
	}
	return ui.FormState{Values: query}
}
