package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type projectJSON struct {
	ID   id.ID  `json:"id"`
	Name string `json:"name"`
}

func toProjectJSON(p store.Project) projectJSON {
	return projectJSON{ID: p.ID, Name: p.Name}
}

type projectListJSON struct {
	Projects []projectJSON `json:"projects"`
}

func (a api) listProjects(c *fiber.Ctx) error {
	projects, err := a.Projects.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, projectListJSON{Projects: reply.Each(projects, toProjectJSON)})
}

type projectBody struct {
	Name string `json:"name"`
}

func (a api) createProject(c *fiber.Ctx) error {
	body, err := request.JSON[projectBody](c)
	if err != nil {
		return err
	}
	project, err := a.Projects.Create(c.UserContext(), request.Caller(c), body.Name)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusCreated, toProjectJSON(project))
}

func (a api) renameProject(c *fiber.Ctx) error {
	body, err := request.JSON[projectBody](c)
	if err != nil {
		return err
	}
	project, err := a.Projects.Rename(c.UserContext(), request.Caller(c), request.ID(c), body.Name)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toProjectJSON(project))
}

func (a api) deleteProject(c *fiber.Ctx) error {
	projectID := request.ID(c)
	if err := a.Projects.Delete(c.UserContext(), request.Caller(c), projectID); err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, removedJSON{ID: projectID})
}
