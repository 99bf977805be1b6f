package accessapi

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type grantJSON struct {
	UID              id.AsUUID    `json:"uid"`
	UserID           id.AsUUID    `json:"user_id"`
	Username         string       `json:"username"`
	DatabaseID       id.AsUUID    `json:"database_id"`
	DatabaseName     string       `json:"database_name"`
	Engine           engine.Kind  `json:"engine"`
	AccessLevel      engine.Level `json:"access_level"`
	Enforcement      string       `json:"enforcement"`
	Status           grant.Status `json:"status"`
	GrantedBy        id.AsUUID    `json:"granted_by"`
	StartsAt         instant      `json:"starts_at"`
	ExpiresAt        instant      `json:"expires_at"`
	RevokedAt        *instant     `json:"revoked_at"`
	RevokedBy        id.AsUUID    `json:"revoked_by"`
	MaxQueries       *int64       `json:"max_query_counts"`
	MaxBytes         *int64       `json:"max_bytes_transferred"`
	CaptureRows      bool         `json:"capture_rows"`
	QueryCount       int64        `json:"query_count"`
	BytesTransferred int64        `json:"bytes_transferred"`
	CreatedAt        instant      `json:"created_at"`
}

func toGrantJSON(g store.Grant) grantJSON {
	enforcement := "engine"
	if grant.Guarded(g) {
		enforcement = "guard"
	}
	return grantJSON{
		UID:              id.AsUUID(g.ID),
		UserID:           id.AsUUID(g.UserID),
		Username:         g.Username,
		DatabaseID:       id.AsUUID(g.DatabaseID),
		DatabaseName:     g.DatabaseName,
		Engine:           g.Engine,
		AccessLevel:      g.Level,
		Enforcement:      enforcement,
		Status:           grant.StatusOf(g),
		GrantedBy:        id.AsUUID(g.GrantedBy),
		StartsAt:         instant(g.StartsAt),
		ExpiresAt:        instant(g.ExpiresAt),
		RevokedAt:        (*instant)(g.RevokedAt),
		RevokedBy:        id.AsUUID(g.RevokedBy),
		MaxQueries:       g.MaxQueries,
		MaxBytes:         g.MaxBytes,
		CaptureRows:      g.CaptureRows,
		QueryCount:       g.QueryCount,
		BytesTransferred: g.BytesTransferred,
		CreatedAt:        instant(g.CreatedAt),
	}
}

type grantListJSON struct {
	Grants []grantJSON `json:"grants"`
}

func (a api) listGrants(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	filter := store.GrantFilter{
		GrantScope: query.GrantScope(),
		ActiveOnly: query.Bool("active_only"),
		Page:       query.Page(),
	}
	if query.Err != nil {
		return query.Err
	}
	grants, err := a.Grants.List(c.UserContext(), request.Caller(c), filter)
	if err != nil {
		return err
	}
	return c.JSON(grantListJSON{Grants: reply.Each(grants, toGrantJSON)})
}

type grantBody struct {
	UserID      id.ID         `json:"user_id"`
	Username    string        `json:"username"`
	DatabaseID  id.ID         `json:"database_id"`
	AccessLevel engine.Level  `json:"access_level"`
	StartsAt    *request.Time `json:"starts_at"`
	ExpiresAt   *request.Time `json:"expires_at"`
	MaxQueries  *int64        `json:"max_query_counts"`
	MaxBytes    *int64        `json:"max_bytes_transferred"`
	CaptureRows *bool         `json:"capture_rows"`
}

func (b grantBody) toRequest() grant.Request {
	req := grant.Request{
		UserID:      b.UserID,
		Username:    b.Username,
		DatabaseID:  b.DatabaseID,
		Level:       b.AccessLevel,
		StartsAt:    (*time.Time)(b.StartsAt),
		ExpiresAt:   (*time.Time)(b.ExpiresAt),
		MaxQueries:  b.MaxQueries,
		MaxBytes:    b.MaxBytes,
		CaptureRows: true,
	}
	if b.CaptureRows != nil {
		req.CaptureRows = *b.CaptureRows
	}
	return req
}

func (a api) createGrant(c *fiber.Ctx) error {
	body, err := request.JSON[grantBody](c)
	if err != nil {
		return err
	}
	created, err := a.Grants.Create(c.UserContext(), request.Caller(c), body.toRequest())
	if err != nil {
		return err
	}
	return c.Status(fiber.StatusCreated).JSON(toGrantJSON(created))
}

func (a api) getGrant(c *fiber.Ctx) error {
	found, err := a.Grants.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toGrantJSON(found))
}

func (a api) revokeGrant(c *fiber.Ctx) error {
	if err := a.Grants.Revoke(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return c.JSON(messageJSON{Message: "Grant revoked"})
}

type credentialsJSON struct {
	Username         string `json:"username"`
	Password         string `json:"password"`
	ConnectionString string `json:"connection_string"`
}

func (a api) grantCredentials(c *fiber.Ctx) error {
	login, err := a.Grants.Credentials(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(credentialsJSON{Username: login.User, Password: login.Password, ConnectionString: login.URL()})
}
