package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/version"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/web/request"
)

func (a api) health(c *fiber.Ctx) error {
	body := struct {
		Status  string                       `json:"status"`
		Engines map[engine.Kind]fleet.Health `json:"engines"`
	}{Status: "healthy", Engines: a.Servers.Health()}
	if !a.StoreAnswers(c.UserContext()) {
		body.Status = "unhealthy"
		c.Status(fiber.StatusServiceUnavailable)
	}
	return c.JSON(body)
}

var build = version.Current()

func (a api) version(c *fiber.Ctx) error {
	return c.JSON(struct {
		API     string `json:"api_version"`
		Version string `json:"build_version"`
		Commit  string `json:"build_commit"`
		Time    string `json:"build_time"`
	}{"v1", build.Version, build.Commit, build.Time})
}

func (a api) metrics(c *fiber.Ctx) error {
	c.Set(fiber.HeaderContentType, "text/plain; version=0.0.4; charset=utf-8")
	return a.Metrics.Write(c.UserContext(), request.Caller(c), c)
}
