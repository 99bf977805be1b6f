package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/version"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/web/request"
)

const (
	apiVersion     = "v1"
	prometheusText = "text/plain; version=0.0.4; charset=utf-8"
)

type healthJSON struct {
	Status  string                       `json:"status"`
	Engines map[engine.Kind]fleet.Health `json:"engines"`
}

func (a api) health(c *fiber.Ctx) error {
	engines := a.Servers.Health()
	if !a.StoreAnswers(c.UserContext()) {
		return c.Status(fiber.StatusServiceUnavailable).JSON(healthJSON{Status: "unhealthy", Engines: engines})
	}
	return c.JSON(healthJSON{Status: "healthy", Engines: engines})
}

type versionJSON struct {
	API     string `json:"api_version"`
	Version string `json:"build_version"`
	Commit  string `json:"build_commit"`
	Time    string `json:"build_time"`
}

var build = version.Current()

func (a api) version(c *fiber.Ctx) error {
	return c.JSON(versionJSON{API: apiVersion, Version: build.Version, Commit: build.Commit, Time: build.Time})
}

func (a api) metrics(c *fiber.Ctx) error {
	c.Set(fiber.HeaderContentType, prometheusText)
	return a.Metrics.Write(c.UserContext(), request.Caller(c), c)
}
