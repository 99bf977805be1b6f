package engine_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func joined(snippets []engine.Snippet) string {
	var code strings.Builder
	for _, s := range snippets {
		code.WriteString(s.Code + "\n")
	}
	return code.String()
}

// frameworkCode is all that each framework shows for a database, by the framework's id.
func frameworkCode(kind engine.Kind, collation string) map[string]string {
	code := map[string]string{}
	for _, f := range login(kind, "db.example").Frameworks(collation) {
		code[f.ID] = joined(f.Setup) + joined(f.Tests)
	}
	return code
}

func TestEveryFrameworkIsFilledIn(t *testing.T) {
	for _, kind := range engine.Kinds {
		for _, f := range login(kind, "db.example").Frameworks("") {
			assert.Equal(t, f.ID, f.Setup[0].ID)
			// Ruby's own #{name} is no placeholder.
			assert.NotRegexp(t, `[^#]\{[a-z-]+\}`, joined(f.Setup)+joined(f.Tests))
			for _, part := range []string{"db.example", "4321", "dux_a_1", "s3cret"} {
				assert.Contains(t, f.Setup[0].Code, part, "%s %s", kind, f.ID)
			}
		}
	}
}

func TestNoTwoSnippetsShareAnID(t *testing.T) {
	for _, kind := range engine.Kinds {
		snippets := kind.Descriptor().Snippets
		var ids []string
		for _, f := range kind.Descriptor().Frameworks {
			snippets = slices.Concat(snippets, f.Setup, f.Tests)
		}
		for _, s := range snippets {
			assert.NotContains(t, ids, s.ID, kind)
			ids = append(ids, s.ID)
		}
	}
}

func TestTestsGetANewDatabaseAndRefuseTheAppsOwn(t *testing.T) {
	for _, kind := range engine.Kinds {
		for _, f := range login(kind, "db.example").Frameworks("") {
			steps := joined(f.Tests)
			assert.NotRegexp(t, "s3cret|dux_a_1|db.example", steps)
			assert.Regexp(t, `(?s)if [^\n]*ux_a_1.*(raise|abort|throw) [^\n]*must name a scratch database`, joined(f.Setup)+steps)
			assert.Regexp(t, `SCRATCH_DATABASE_URL="\$\(cubby db create .* --engine `+string(kind)+` --ttl 1h\)"`, steps)
		}
	}
}

func TestFrameworksAreKeptFromWhatATenantMayNotDo(t *testing.T) {
	for _, kind := range []engine.Kind{engine.Postgres, engine.MariaDB} {
		code := frameworkCode(kind, "")
		assert.Contains(t, code["django"], `TEST={"NAME": name}`)
		assert.Contains(t, code["django"], "manage.py test --keepdb")
		assert.Contains(t, code["rails"], "PARALLEL_WORKERS=1")
		assert.Contains(t, code["rails"], "test:\n  url: ", "DATABASE_URL would win over separate fields")
	}
	assert.Contains(t, frameworkCode(engine.Postgres, "")["rails"], "DatabaseTasks.register_task(/postgresql/, ")
}

func TestRailsIsGivenTheNameOfItsMariaDBAdapter(t *testing.T) {
	rails := frameworkCode(engine.MariaDB, "")["rails"]
	assert.Contains(t, rails, "url: mysql2://dux_a_1:s3cret@db.example:4321/ux_a_1")
	assert.Contains(t, rails, `scratch.sub("mysql:", "mysql2:")`)
}

func TestAChosenCollationReachesTheAppAndItsScratchDatabase(t *testing.T) {
	code := frameworkCode(engine.MariaDB, "utf8mb4_bin")
	require.Len(t, code, 4)
	for id, text := range code {
		assert.Regexp(t, `(COLLATE |collation: |COLLATION=)utf8mb4_bin`, text, id)
		assert.Contains(t, text, "--collation utf8mb4_bin --ttl", id)
		assert.NotContains(t, text, engine.MariaDBCollation, id)
	}
}

func TestAnAppSpeaksUTF8ToADatabaseInAnotherCharacterSet(t *testing.T) {
	django := frameworkCode(engine.MariaDB, "latin1_swedish_ci")["django"]
	assert.Contains(t, django, "SET NAMES utf8mb4 COLLATE "+engine.MariaDBCollation)
	assert.Contains(t, django, "--collation latin1_swedish_ci")
}
