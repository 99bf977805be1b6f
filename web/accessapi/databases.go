package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/external"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type databaseJSON struct {
	UID         id.AsUUID   `json:"uid"`
	Kind        string      `json:"kind"`
	Name        string      `json:"name"`
	Description string      `json:"description"`
	Engine      engine.Kind `json:"engine"`
	// The service fills in the rest only for admins.
	Host         string    `json:"host,omitzero"`
	Port         int       `json:"port,omitzero"`
	DatabaseName string    `json:"database_name,omitzero"`
	Username     string    `json:"username,omitzero"`
	ReadUsername string    `json:"read_username,omitzero"`
	SSLMode      string    `json:"ssl_mode,omitzero"`
	AuthSource   string    `json:"auth_source,omitzero"`
	CreatedBy    id.AsUUID `json:"created_by,omitzero"`
}

func toDatabaseJSON(d store.Shareable) databaseJSON {
	kind := "provisioned"
	if d.IsRegistered() {
		kind = "registered"
	}
	return databaseJSON{
		UID:          id.AsUUID(d.ID),
		Kind:         kind,
		Name:         d.Name,
		Description:  d.Description,
		Engine:       d.Engine,
		Host:         d.Host,
		Port:         d.Port,
		DatabaseName: d.DatabaseName,
		Username:     d.Username,
		ReadUsername: d.ReadUsername,
		SSLMode:      d.SSLMode,
		AuthSource:   d.AuthSource,
		CreatedBy:    id.AsUUID(d.CreatedBy),
	}
}

type databaseListJSON struct {
	Databases []databaseJSON `json:"databases"`
}

func (a api) listDatabases(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	page := query.Page()
	if query.Err != nil {
		return query.Err
	}
	databases, err := a.External.List(c.UserContext(), request.Caller(c), page)
	if err != nil {
		return err
	}
	return c.JSON(databaseListJSON{Databases: reply.Each(databases, toDatabaseJSON)})
}

func (a api) getDatabase(c *fiber.Ctx) error {
	db, err := a.External.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toDatabaseJSON(db))
}

type databaseBody struct {
	Name         *string `json:"name"`
	Description  *string `json:"description"`
	Engine       *string `json:"engine"`
	Host         *string `json:"host"`
	Port         *int    `json:"port"`
	DatabaseName *string `json:"database_name"`
	Username     *string `json:"username"`
	Password     *string `json:"password"`
	ReadUsername *string `json:"read_username"`
	ReadPassword *string `json:"read_password"`
	SSLMode      *string `json:"ssl_mode"`
	AuthSource   *string `json:"auth_source"`
}

func (a api) registerDatabase(c *fiber.Ctx) error {
	body, err := request.JSON[databaseBody](c)
	if err != nil {
		return err
	}
	db, err := a.External.Register(c.UserContext(), request.Caller(c), external.Change(body))
	if err != nil {
		return err
	}
	return c.Status(fiber.StatusCreated).JSON(toDatabaseJSON(db))
}

func (a api) updateDatabase(c *fiber.Ctx) error {
	body, err := request.JSON[databaseBody](c)
	if err != nil {
		return err
	}
	db, err := a.External.Update(c.UserContext(), request.Caller(c), request.ID(c), external.Change(body))
	if err != nil {
		return err
	}
	return c.JSON(toDatabaseJSON(db))
}

func (a api) deleteDatabase(c *fiber.Ctx) error {
	if err := a.External.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return c.JSON(messageJSON{Message: "Database deleted"})
}
