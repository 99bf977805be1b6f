package mariadb

import (
	"context"
	"regexp"
	"slices"
	"strings"
)

const globalScope = "*.*"

// grant is one line of SHOW GRANTS.
type grant struct {
	rights    []string
	scope     string // As a GRANT spells it. Empty for a role.
	grantable bool
}

func (g grant) has(right string) bool {
	if right == "GRANT OPTION" {
		return g.grantable
	}
	return slices.Contains(g.rights, right) || slices.Contains(g.rights, "ALL PRIVILEGES")
}

var grantLine = regexp.MustCompile(`^GRANT (.+?)(?: ON (.+?))? TO (\S+)(.*)$`)

// showGrants lists what user holds itself, apart from what PUBLIC holds.
func (e *Engine) showGrants(ctx context.Context, user string) ([]grant, error) {
	lines, err := queryColumn[string](ctx, e.db, "SHOW GRANTS FOR "+user)
	var grants []grant
	for _, line := range lines {
		if m := grantLine.FindStringSubmatch(line); m != nil && m[3] != "PUBLIC" {
			grants = append(grants, grant{
				rights:    strings.Split(m[1], ", "),
				scope:     m[2],
				grantable: strings.Contains(m[4], "WITH GRANT OPTION"),
			})
		}
	}
	return grants, err
}
