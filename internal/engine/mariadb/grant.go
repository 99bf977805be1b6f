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

// grantLine captures the rights, the scope, the grantee and the options that follow.
var grantLine = regexp.MustCompile(`^GRANT (.+?)(?: ON (.+?))? TO (\S+)(.*)$`)

// showGrants lists what user holds itself, apart from what PUBLIC holds.
func (e *Engine) showGrants(ctx context.Context, user string) ([]grant, error) {
	lines, err := queryColumn[string](ctx, e.db, "SHOW GRANTS FOR "+user)
	if err != nil {
		return nil, err
	}
	var grants []grant
	for _, line := range lines {
		match := grantLine.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		rights, scope, grantee, options := match[1], match[2], match[3], match[4]
		if grantee == "PUBLIC" {
			continue
		}
		grants = append(grants, grant{
			rights:    strings.Split(rights, ", "),
			scope:     scope,
			grantable: strings.Contains(options, "WITH GRANT OPTION"),
		})
	}
	return grants, nil
}
