package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/version"
)

func (a api) health(c *fiber.Ctx) error {
	body := struct {
		Status  string                 `json:"status"`
		Engines map[engine.Kind]string `json:"engines"`
	}{"healthy", map[engine.Kind]string{}}
	for _, health := range a.Fleet.Health(c.UserContext()) {
		state := "up"
		if health.Problem != nil {
			state = "down"
		}
		body.Engines[health.Server.Kind] = state
	}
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
