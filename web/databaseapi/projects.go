package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/request"
)

type projectJSON struct {
	ID   id.ID  `json:"id"`
	Name string `json:"name"`
}

type projectBody struct {
	Name string `json:"name"`
}

func toProjectJSON(p store.Project) projectJSON { return projectJSON{p.ID, p.Name} }

func answerProject(c *fiber.Ctx, status int, project store.Project, err error) error {
	if err != nil {
		return err
	}
	return answer(c, status, toProjectJSON(project))
}

func (a api) listProjects(c *fiber.Ctx) error {
	projects, err := a.Projects.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, struct {
		Projects []projectJSON `json:"projects"`
	}{each(projects, toProjectJSON)})
}

func (a api) createProject(c *fiber.Ctx) error {
	body, err := request.JSON[projectBody](c)
	if err != nil {
		return err
	}
	project, err := a.Projects.Create(c.UserContext(), request.Caller(c), body.Name)
	return answerProject(c, fiber.StatusCreated, project, err)
}

func (a api) renameProject(c *fiber.Ctx) error {
	body, err := request.JSON[projectBody](c)
	if err != nil {
		return err
	}
	project, err := a.Projects.Rename(c.UserContext(), request.Caller(c), request.ID(c), body.Name)
	return answerProject(c, fiber.StatusOK, project, err)
}

func (a api) deleteProject(c *fiber.Ctx) error {
	return deleted(c, request.ID(c), a.Projects.Delete(c.UserContext(), request.Caller(c), request.ID(c)))
}
