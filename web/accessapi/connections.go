package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

// underJSON names the grant under which a connection or a query was made.
type underJSON struct {
	GrantID    id.AsUUID `json:"grant_id"`
	UserID     id.AsUUID `json:"user_id"`
	DatabaseID id.AsUUID `json:"database_id"`
}

func toUnderJSON(u store.Under) underJSON {
	return underJSON{
		GrantID:    id.AsUUID(u.GrantID),
		UserID:     id.AsUUID(u.UserID),
		DatabaseID: id.AsUUID(u.DatabaseID),
	}
}

type connectionJSON struct {
	UID id.AsUUID `json:"uid"`
	underJSON
	SourceIP         string   `json:"source_ip"`
	ConnectedAt      instant  `json:"connected_at"`
	LastActivityAt   instant  `json:"last_activity_at"`
	DisconnectedAt   *instant `json:"disconnected_at"`
	Queries          int64    `json:"queries"`
	BytesTransferred int64    `json:"bytes_transferred"`
	Error            *string  `json:"error"`
}

func toConnectionJSON(c store.Connection) connectionJSON {
	return connectionJSON{
		UID:              id.AsUUID(c.ID),
		underJSON:        toUnderJSON(c.Under),
		SourceIP:         c.SourceIP,
		ConnectedAt:      instant(c.ConnectedAt),
		LastActivityAt:   instant(c.LastActivityAt),
		DisconnectedAt:   (*instant)(c.DisconnectedAt),
		Queries:          c.Queries,
		BytesTransferred: c.BytesTransferred,
		Error:            reply.OrNull(c.Error),
	}
}

type connectionListJSON struct {
	Connections []connectionJSON `json:"connections"`
}

func (a api) listConnections(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	scope := query.GrantScope()
	page := query.Page()
	if query.Err != nil {
		return query.Err
	}
	connections, err := a.Log.Connections(c.UserContext(), request.Caller(c), scope, page)
	if err != nil {
		return err
	}
	return c.JSON(connectionListJSON{Connections: reply.Each(connections, toConnectionJSON)})
}
