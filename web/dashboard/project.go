package dashboard

import (
	"slices"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/projectview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

func (h *handlers) mountProjects(projects fiber.Router) {
	member := h.requireLogin
	projects.Get("", member, h.listProjects)
	projects.Get("/new", member, newProjectForm)
	projects.Post("/new", member, h.createProject)
	projects.Get("/:id/rename", member, h.renameProjectForm)
	projects.Post("/:id/rename", member, h.renameProject)
	projects.Post("/:id/delete", member, h.deleteProject)
}

func (h *handlers) projects(c *fiber.Ctx) ([]store.Project, error) {
	return h.Projects.List(c.UserContext(), request.Caller(c))
}

func projectName(projects []store.Project, project id.ID) string {
	if i := slices.IndexFunc(projects, func(p store.Project) bool { return p.ID == project }); i >= 0 {
		return projects[i].Name
	}
	return ""
}

func (h *handlers) listProjects(c *fiber.Ctx) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	return render(c, projectview.List(paginate(c, projects)))
}

func projectDialog(c *fiber.Ctx, title string) func(ui.FormState) ui.View {
	return func(form ui.FormState) ui.View { return projectview.Name(title, c.Path(), form) }
}

func newProjectForm(c *fiber.Ctx) error {
	return render(c, projectDialog(c, "New project")(ui.FormState{}))
}

func (h *handlers) createProject(c *fiber.Ctx) error {
	created, err := h.Projects.Create(c.UserContext(), request.Caller(c), posted(c).Get("name"))
	if err != nil {
		return refuse(c, err, projectDialog(c, "New project"))
	}
	return done(c, ui.ProjectsURL, "Created “"+created.Name+"”.")
}

func (h *handlers) renameProjectForm(c *fiber.Ctx) error {
	projects, err := h.projects(c)
	if err != nil {
		return err
	}
	return render(c, projectDialog(c, "Rename project")(ui.Prefilled("name", projectName(projects, request.ID(c)))))
}

func (h *handlers) renameProject(c *fiber.Ctx) error {
	if _, err := h.Projects.Rename(c.UserContext(), request.Caller(c), request.ID(c), posted(c).Get("name")); err != nil {
		return refuse(c, err, projectDialog(c, "Rename project"))
	}
	return done(c, ui.ProjectsURL, "Renamed the project.")
}

func (h *handlers) deleteProject(c *fiber.Ctx) error {
	if err := h.Projects.Delete(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.ProjectsURL, "Deleted the project.")
}

func (h *handlers) moveDatabase(c *fiber.Ctx) error {
	form := readForm(c)
	project := form.id("project")
	if form.err != nil {
		return form.err
	}
	if err := h.Databases.Move(c.UserContext(), request.Caller(c), request.ID(c), project); err != nil {
		return err
	}
	return done(c, tabURL(c, "settings"), "Moved the database.")
}
