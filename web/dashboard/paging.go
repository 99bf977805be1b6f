package dashboard

import (
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/ui"
)

const pageSize = 24

// paginate cuts out the page that the request asks for, or the nearest one that exists.
func paginate[T any](c *fiber.Ctx, all []T) ([]T, ui.Pages) {
	last := max(1, (len(all)+pageSize-1)/pageSize)
	page := min(max(1, c.QueryInt("page")), last)
	var pages ui.Pages
	if page > 1 {
		pages.Previous = withQuery(c, "page", strconv.Itoa(page-1))
	}
	if page < last {
		pages.Next = withQuery(c, "page", strconv.Itoa(page+1))
	}
	return all[(page-1)*pageSize : min(page*pageSize, len(all))], pages
}

// withQuery is the request's URL with one parameter set.
func withQuery(c *fiber.Ctx, name, value string) string {
	query := url.Values{}
	for key, kept := range c.Queries() {
		query.Set(key, kept)
	}
	query.Set(name, value)
	return c.Path() + "?" + query.Encode()
}
