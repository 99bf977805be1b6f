package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type serverJSON struct {
	UID            id.AsUUID   `json:"uid"`
	Name           string      `json:"name"`
	Engine         engine.Kind `json:"engine"`
	Configured     bool        `json:"configured"`
	PublicHost     string      `json:"public_host"`
	PublicPort     int         `json:"public_port"`
	Capacity       int         `json:"capacity"`
	Databases      int         `json:"databases"`
	Connections    int         `json:"connections"`
	MaxConnections int         `json:"max_connections"`
	Draining       bool        `json:"draining"`
	Status         string      `json:"status"`
	Problem        string      `json:"problem,omitempty"`
	Trial          *trialJSON  `json:"trial"`
	CreatedAt      instant     `json:"created_at"`
}

func toServerJSON(s fleet.Status) serverJSON {
	server := serverJSON{
		UID:            id.AsUUID(s.ID),
		Name:           s.Title(),
		Engine:         s.Engine,
		Configured:     s.Configured,
		PublicHost:     s.Host,
		PublicPort:     s.Port,
		Capacity:       s.Capacity,
		Databases:      s.Databases,
		Connections:    s.Connections.Used,
		MaxConnections: s.Connections.Max,
		Draining:       s.Draining,
		Status:         "up",
		Trial:          toTrialJSON(s.Trial),
		CreatedAt:      instant(s.CreatedAt),
	}
	if s.Problem != nil {
		server.Status = "down"
		server.Problem = s.Problem.Error()
	}
	return server
}

type serverListJSON struct {
	Servers []serverJSON `json:"servers"`
}

func (a api) listServers(c *fiber.Ctx) error {
	servers, err := a.Servers.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return c.JSON(serverListJSON{Servers: reply.Each(servers, toServerJSON)})
}

func (a api) getServer(c *fiber.Ctx) error {
	server, err := a.Servers.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toServerJSON(server))
}

type serverBody struct {
	Name       *string `json:"name"`
	URL        *string `json:"url"`
	PublicHost *string `json:"public_host"`
	PublicPort *int    `json:"public_port"`
	Capacity   *int    `json:"capacity"`
	Draining   *bool   `json:"draining"`
}

func (a api) addServer(c *fiber.Ctx) error {
	body, err := request.JSON[serverBody](c)
	if err != nil {
		return err
	}
	server, err := a.Servers.Add(c.UserContext(), request.Caller(c), fleet.Change(body))
	if err != nil {
		return err
	}
	return c.Status(fiber.StatusCreated).JSON(toServerJSON(server))
}

func (a api) updateServer(c *fiber.Ctx) error {
	body, err := request.JSON[serverBody](c)
	if err != nil {
		return err
	}
	server, err := a.Servers.Update(c.UserContext(), request.Caller(c), request.ID(c), fleet.Change(body))
	if err != nil {
		return err
	}
	return c.JSON(toServerJSON(server))
}

func (a api) removeServer(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	forget := query.Bool("forget")
	if query.Err != nil {
		return query.Err
	}
	if err := a.Servers.Remove(c.UserContext(), request.Caller(c), request.ID(c), forget); err != nil {
		return err
	}
	return c.JSON(messageJSON{Message: "Server removed"})
}
