package dashboard

import (
	"slices"

	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/sharing/querylog"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
)

func viewOfConnection(c store.Connection) shareview.Connection {
	return shareview.Connection{
		ID:           c.ID,
		OpenedAt:     c.ConnectedAt,
		Username:     c.Username,
		DatabaseName: c.DatabaseName,
		Address:      c.SourceIP,
		Open:         c.DisconnectedAt == nil,
		Error:        c.Error,
		Queries:      c.Queries,
		Bytes:        c.BytesTransferred,
	}
}

func viewOfQuery(q querylog.Query) shareview.Query {
	view := shareview.Query{
		ID:           q.ID,
		UserID:       q.UserID,
		DatabaseID:   q.DatabaseID,
		Username:     q.Username,
		DatabaseName: q.DatabaseName,
		Engine:       q.Engine,
		ExecutedAt:   q.ExecutedAt,
		Text:         q.Text,
		Error:        q.Error,
		DurationMS:   q.DurationMS,
		RowsAffected: q.RowsAffected,
		RowsCaptured: q.RowsCaptured,
	}
	if q.Values != nil {
		view.Values = q.Values.Values
	}
	return view
}

// viewOfRows lays captured rows out under every column that any of them has.
func viewOfRows(rows []querylog.Row) ui.Grid {
	var grid ui.Grid
	for _, row := range rows {
		cells := make([]*string, len(grid.Columns))
		for column, value := range gjson.ParseBytes(row.Data).ForEach {
			i := slices.Index(grid.Columns, column.Str)
			if i < 0 {
				i = len(grid.Columns)
				grid.Columns = append(grid.Columns, column.Str)
				cells = append(cells, nil)
			}
			if value.Type != gjson.Null {
				cells[i] = new(value.String())
			}
		}
		grid.Rows = append(grid.Rows, cells)
	}
	return grid
}
