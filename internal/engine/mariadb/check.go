package mariadb

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// tenantScope matches every database that engine.MariaDB.Names gives.
const tenantScope = "`um\\_%`.*"

// adminNeeds is all that provisioning asks of an admin.
var adminNeeds = []struct {
	scope  string
	rights []string
}{
	{globalScope, []string{"CREATE USER", "PROCESS", "CONNECTION ADMIN"}},
	{"`mysql`.*", []string{"SELECT"}},
	{tenantScope, slices.Concat(growthRights, keptRights, []string{"GRANT OPTION"})},
}

// Check implements engine.Engine.
func (e *Engine) Check(ctx context.Context) ([]string, error) {
	return ask(e, "check MariaDB", func() ([]string, error) {
		if err := e.checkAdmin(ctx); err != nil {
			return nil, err
		}
		return e.warnings(ctx)
	})
}

func (e *Engine) checkAdmin(ctx context.Context) error {
	var version, admin string
	err := e.db.QueryRowContext(ctx, `SELECT VERSION(), CURRENT_USER()`).Scan(&version, &admin)
	if hasNumber(err, accessDenied) {
		return fmt.Errorf("%w. If the password is right, an anonymous user may hide the admin: DROP USER ''@'localhost'", err)
	}
	if err != nil {
		return err
	}
	if !strings.Contains(version, "MariaDB") {
		return fmt.Errorf("the server is version %s, which is not MariaDB", version)
	}
	if err := checkWritable(ctx, e.db, isReadOnly); err != nil {
		return err
	}
	grants, err := e.showGrants(ctx, "CURRENT_USER")
	if err != nil {
		return err
	}
	at := strings.LastIndex(admin, "@")
	return checkGrants(identifier(admin[:at])+"@"+identifier(admin[at+1:]), grants)
}

// checkGrants names what the admin lacks, and the statements that would grant it.
func checkGrants(admin string, grants []grant) error {
	var lacks, fixes []string
	for _, need := range adminNeeds {
		missing := slices.DeleteFunc(slices.Clone(need.rights), func(right string) bool {
			return slices.ContainsFunc(grants, func(g grant) bool { return g.has(right) && covers(g.scope, need.scope) })
		})
		if len(missing) > 0 {
			what := strings.Join(missing, ", ") + " ON " + need.scope
			lacks = append(lacks, what)
			fixes = append(fixes, "GRANT "+what+" TO "+admin)
		}
	}
	if len(lacks) > 0 {
		return fmt.Errorf("the admin lacks %s. Run: %s", strings.Join(lacks, " and "), strings.Join(fixes, "; "))
	}
	return nil
}

// covers reports whether a grant on held reaches all of needed.
func covers(held, needed string) bool {
	if held == globalScope || held == needed {
		return true
	}
	prefix, isPattern := strings.CutSuffix(strings.ReplaceAll(held, `\`, ""), "%`.*")
	return isPattern && strings.HasPrefix(strings.ReplaceAll(needed, `\`, ""), prefix)
}
