package dashboard

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/views/projectview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

// projects lists the caller's, as every page shows them.
func (h *handlers) projects(c *fiber.Ctx) ([]projectview.Project, error) {
	projects, err := h.Projects.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return nil, err
	}
	return viewsOf(projects, viewOfProject), nil
}

func (h *handlers) listProjects(c *fiber.Ctx) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	return render(c, projectview.List(paginate(c, projects)))
}

func newProjectForm(c *fiber.Ctx) error { return render(c, projectview.Create(ui.FormState{})) }

func (h *handlers) createProject(c *fiber.Ctx) error {
	created, err := h.Projects.Create(c.UserContext(), request.Caller(c), posted(c).Get("name"))
	if err != nil {
		return refuse(c, err, projectview.Create)
	}
	return done(c, ui.ProjectsURL, "Created “"+created.Name+"”.")
}

func (h *handlers) renameProjectForm(c *fiber.Ctx) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	form := ui.Prefilled("name", projectName(projects, request.ID(c)))
	return render(c, projectview.Rename(c.Path(), form))
}

func (h *handlers) renameProject(c *fiber.Ctx) error {
	name := posted(c).Get("name")
	if _, err := h.Projects.Rename(c.UserContext(), request.Caller(c), request.ID(c), name); err != nil {
		return refuse(c, err, about(c.Path(), projectview.Rename))
	}
	return done(c, ui.ProjectsURL, "Renamed the project.")
}

func (h *handlers) deleteProject(c *fiber.Ctx) error {
	if err := h.Projects.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.ProjectsURL, "Deleted the project.")
}
