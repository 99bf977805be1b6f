package dashboard

import (
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/projectview"
)

func viewOfProject(p store.Project) projectview.Project {
	return projectview.Project{ID: p.ID, Name: p.Name}
}

// projectName is empty for a project that is not in the list.
func projectName(projects []projectview.Project, project id.ID) string {
	for _, p := range projects {
		if p.ID == project {
			return p.Name
		}
	}
	return ""
}
