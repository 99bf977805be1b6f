package accessapi

import (
	"encoding/base64"
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type rowJSON struct {
	Number    int             `json:"row_number"`
	Data      json.RawMessage `json:"row_data"`
	SizeBytes int             `json:"row_size_bytes"`
}

func toRowJSON(r querylog.Row) rowJSON {
	return rowJSON{Number: r.Number, Data: r.Data, SizeBytes: len(r.Data)}
}

type rowListJSON struct {
	Rows       []rowJSON `json:"rows"`
	NextCursor *string   `json:"next_cursor"`
	HasMore    bool      `json:"has_more"`
	TotalRows  int       `json:"total_rows"`
}

func (a api) listQueryRows(c *fiber.Ctx) error {
	page, err := rowPage(c)
	if err != nil {
		return err
	}
	logged, rows, err := a.Log.Rows(c.UserContext(), request.Caller(c), request.ID(c), page)
	if err != nil {
		return err
	}
	next := rowCursor{Offset: page.Offset + len(rows)}
	list := rowListJSON{
		Rows:      reply.Each(rows, toRowJSON),
		HasMore:   next.Offset < logged.RowsCaptured,
		TotalRows: logged.RowsCaptured,
	}
	if list.HasMore {
		list.NextCursor = new(next.encode())
	}
	return c.JSON(list)
}

// rowPage reads limit and offset. A cursor takes the place of the offset.
func rowPage(c *fiber.Ctx) (store.Page, error) {
	query := request.NewQuery(c)
	page := query.Page()
	if text := c.Query("cursor"); text != "" {
		cursor, ok := parseRowCursor(text)
		if !ok {
			return store.Page{}, fault.Field("cursor", "cursor must be the next_cursor of an earlier answer.")
		}
		page.Offset = cursor.Offset
	}
	return page, query.Err
}

// rowCursor is sent as JSON in base64.
type rowCursor struct {
	Offset int `json:"offset"`
}

func (r rowCursor) encode() string {
	text, _ := json.Marshal(r) // A number cannot fail to be encoded.
	return base64.StdEncoding.EncodeToString(text)
}

func parseRowCursor(text string) (rowCursor, bool) {
	decoded, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return rowCursor{}, false
	}
	var cursor rowCursor
	if err := json.Unmarshal(decoded, &cursor); err != nil {
		return rowCursor{}, false
	}
	return cursor, cursor.Offset >= 0
}
